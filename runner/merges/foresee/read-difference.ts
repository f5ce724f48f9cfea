import { z } from "zod";
import type { Location } from "../../../src/conventions/location.ts";
import { relativeTo } from "../../../src/conventions/paths.ts";
import { parseSvnUrl } from "../../../src/conventions/url.ts";
import type { Repository } from "../../repositories/repository.ts";
import { MOST_XML_BYTES, streamXml } from "../../svn/xml.ts";

const ACTIONS = { added: "A", deleted: "D", modified: "M", none: "M" } as const;
const entrySchema = z.object({
  item: z.enum(["added", "modified", "deleted", "none"]),
  props: z.enum(["modified", "none"]),
  kind: z.string(),
});

export interface Difference {
  /** Relative, so the top folder is "". One that is replaced is both deleted and added. */
  path: string;
  action: "A" | "D" | "M";
  folder: boolean;
  properties: boolean;
}

/** What differs between two places, as `svn merge` sees it: an unrelated file of the same name is another file. */
export async function readDifference(repository: Repository, from: Location, to: Location): Promise<Difference[]> {
  const operands = [from, to].map((side) => repository.pinnedUrl(side));
  const call = { args: ["diff", "--summarize", "--notice-ancestry"], operands, maxBytes: MOST_XML_BYTES };
  const top = parseSvnUrl(repository.url(from.path))?.path ?? "";
  const differences: Difference[] = [];
  await streamXml(repository.svn, call, "path", ({ text, attributes }) => {
    const { item, props, kind } = entrySchema.parse(attributes);
    const path = relativeTo(parseSvnUrl(text)?.path ?? "", top);
    differences.push({ path, action: ACTIONS[item], folder: kind === "dir", properties: props === "modified" });
  });
  return differences;
}
