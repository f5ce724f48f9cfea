import { decodeForDisplay } from "../../src/decode-text.ts";
import type { Svn, SvnCall } from "./svn.ts";
import { readXml } from "./xml.ts";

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
