import { z } from "zod";
import type { FileChange } from "../../src/changes/change.ts";
import { byPath } from "../../src/conventions/paths.ts";
import { pathsInDiff, withoutMergeinfo } from "../../src/patches/mergeinfo-noise.ts";
import type { Checkout } from "../svn/checkout.ts";
import { child, type XmlElement } from "../svn/xml.ts";

const statusSchema = z.object({
  path: z.string(),
  item: z.string(),
  props: z.string(),
  "tree-conflicted": z.stringbool().default(false),
});
export type Status = z.infer<typeof statusSchema>;

/** Up to this many, asking about each path is quicker than looking through the whole working copy. */
const FEW_PATHS = 200;

/** `only` names every path that may have changed, if that is known. */
export async function readStatus(checkout: Checkout, only?: string[]): Promise<Status[]> {
  const [depth, paths] = only && only.length <= FEW_PATHS ? ["empty", only] : ["infinity", ["."]];
  return (await checkout.xml(["status", "--ignore-externals", "--quiet", `--depth=${depth}`], paths, "entry")).map(
    toStatus,
  );
}

export function isConflicted(status: Status): boolean {
  return status.item === "conflicted" || status.props === "conflicted" || status["tree-conflicted"];
}

/**
 * The files that a merge changed, sorted. Changes to `svn:mergeinfo` alone are left out. Telling those apart takes
 * another call, which is skipped for paths whose properties the merge is known not to have changed otherwise.
 */
export async function changesIn(
  checkout: Checkout,
  statuses: Status[],
  mayHaveOtherProperties: (path: string) => boolean,
): Promise<FileChange[]> {
  const withItem = (...items: string[]): string[] =>
    statuses.filter(({ item }) => items.includes(item)).map(({ path }) => path);
  const propertiesOnly = statuses.filter(
    ({ item, props }) => item === "normal" && ["modified", "conflicted"].includes(props),
  );
  const doubtful = propertiesOnly.map(({ path }) => path).filter(mayHaveOtherProperties);
  const [diff, inNewFolders] = await Promise.all([
    checkout.diffProperties(doubtful),
    // Status names a copied folder, but not the files that came with it.
    checkout.xml(["status", "--ignore-externals", "--quiet", "--verbose"], withItem("added", "replaced"), "entry"),
  ]);

  const actions = new Map<string, FileChange["action"]>();
  const mark = (action: FileChange["action"], paths: string[]): void => {
    for (const path of paths) actions.set(path, action);
  };
  mark("modified", [...withItem("modified", "conflicted"), ...pathsInDiff(withoutMergeinfo(diff))]);
  mark(
    "added",
    inNewFolders.map((entry) => toStatus(entry).path),
  );
  mark("deleted", withItem("deleted"));
  mark("replaced", withItem("replaced"));
  return Array.from(actions, ([path, action]) => ({ path, action })).sort(byPath);
}

function toStatus(entry: XmlElement): Status {
  return statusSchema.parse({ path: entry.attributes.path, ...child(entry, "wc-status")?.attributes });
}
