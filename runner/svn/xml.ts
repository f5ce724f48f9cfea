import { SaxesParser } from "saxes";
import type { Svn, SvnCall } from "./svn.ts";

export interface XmlElement {
  name: string;
  attributes: Record<string, string | undefined>;
  children: XmlElement[];
  text: string;
}

// Subversion passes these from log messages and properties into its XML, where they are not allowed.
const ILLEGAL_IN_XML = /[^\P{Cc}\t\n\r\x7F-\x9F]|[\uFFFE\uFFFF]/gu;

/** Enough for the status or summary of a merge of several hundred thousand files. */
export const MAX_XML_BYTES = 64 * 1024 * 1024;

/** Runs `svn --xml`, and hands over each element called `name` as it closes. Nothing else is kept. */
export async function streamXml(
  svn: Svn,
  call: SvnCall,
  name: string,
  consume: (element: XmlElement) => void,
): Promise<void> {
  const parser = new SaxesParser({ xmlns: false, position: false });
  const open: XmlElement[] = [];
  parser.on("opentag", (tag) => {
    if (open.length === 0 && tag.name !== name) return;
    const element = { name: tag.name, attributes: tag.attributes, children: [], text: "" };
    open.at(-1)?.children.push(element);
    open.push(element);
  });
  parser.on("text", (text) => {
    const element = open.at(-1);
    if (element) element.text += text;
  });
  parser.on("closetag", () => {
    const element = open.pop();
    if (element && open.length === 0) consume(element);
  });
  const decoder = new TextDecoder();
  await svn.stream({ ...call, args: [...call.args, "--xml"] }, (chunk) => {
    parser.write(decoder.decode(chunk, { stream: true }).replace(ILLEGAL_IN_XML, "\uFFFD"));
  });
}

export async function readXml(svn: Svn, call: SvnCall, name: string): Promise<XmlElement[]> {
  const elements: XmlElement[] = [];
  await streamXml(svn, { maxBytes: MAX_XML_BYTES, ...call }, name, (element) => elements.push(element));
  return elements;
}

/** Follows a chain of names down from an element. */
export function child(element: XmlElement | undefined, ...names: string[]): XmlElement | undefined {
  return names.reduce((parent, name) => parent?.children.find((each) => each.name === name), element);
}
