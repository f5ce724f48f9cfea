import { z } from "zod";
import { decodePath, joinPath, relativeTo } from "../../src/conventions/paths.ts";
import { parseSvnUrl } from "../../src/conventions/url.ts";
import { decodeForDisplay } from "../../src/decode-text.ts";
import type { Svn, SvnCall } from "./svn.ts";
import { child, MAX_XML_BYTES, readXml, streamXml } from "./xml.ts";

const infoSchema = z.object({
  kind: z.enum(["file", "dir"]),
  root: z.string(),
  uuid: z.string(),
  path: z.string().transform((relativeUrl) => joinPath(decodePath(relativeUrl.slice(1)))),
  lastChanged: z.coerce.number(),
});
export type Info = z.infer<typeof infoSchema>;

/** `url` must end in a peg revision, or a bare `@`. */
export async function readInfo(svn: Svn, url: string): Promise<Info> {
  const [entry] = await readXml(svn, { args: ["info"], operands: [url] }, "entry");
  return infoSchema.parse({
    kind: entry?.attributes.kind,
    root: child(entry, "repository", "root")?.text,
    uuid: child(entry, "repository", "uuid")?.text,
    path: child(entry, "relative-url")?.text,
    lastChanged: child(entry, "commit")?.attributes.revision,
  });
}

export type Properties = ReadonlyMap<string, string>;

/** Each target's properties, by the path or URL that `svn` prints. A target with none is left out. */
export async function readProperties(
  svn: Svn,
  call: Omit<SvnCall, "args">,
  options: string[] = [],
): Promise<Map<string, Properties>> {
  const targets = await readXml(svn, { ...call, args: ["proplist", "--verbose", ...options] }, "target");
  return new Map(
    targets.map(({ attributes, children }) => [
      attributes.path ?? "",
      new Map(
        children.map(({ attributes: { name = "", encoding }, text }) => [
          name,
          encoding === "base64" ? decodeForDisplay(Buffer.from(text, "base64")) : text,
        ]),
      ),
    ]),
  );
}

const ACTIONS = { added: "A", deleted: "D", modified: "M", none: "M" } as const;
const differenceSchema = z.object({
  item: z.enum(["added", "modified", "deleted", "none"]),
  props: z.enum(["modified", "none"]),
  kind: z.string(),
});

export const ACTION_NAMES = { A: "added", D: "deleted", M: "modified" } as const;

export interface Difference {
  /** Relative, so the top folder is "". One that is replaced is both deleted and added. */
  path: string;
  action: "A" | "D" | "M";
  folder: boolean;
  properties: boolean;
  onlyProperties: boolean;
}

/** Runs `svn diff --summarize` on two URLs, each with a peg revision. */
export async function readDifferences(svn: Svn, urls: [string, string], options: string[]): Promise<Difference[]> {
  const call = { args: ["diff", "--summarize", ...options], operands: urls, maxBytes: MAX_XML_BYTES };
  const top = parseSvnUrl(urls[0].replace(/@\d+$/, ""))?.path ?? "";
  const differences: Difference[] = [];
  await streamXml(svn, call, "path", ({ text, attributes }) => {
    const { item, props, kind } = differenceSchema.parse(attributes);
    differences.push({
      path: relativeTo(parseSvnUrl(text)?.path ?? "", top),
      action: ACTIONS[item],
      folder: kind === "dir",
      properties: props === "modified",
      onlyProperties: item === "none",
    });
  });
  return differences;
}
