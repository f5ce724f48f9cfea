import { setImmediate as nextTurn } from "node:timers/promises";
import pLimit from "p-limit";
import { z } from "zod";
import type { FileChange } from "../../src/changes/change.ts";
import { CommandError } from "../../src/command-error.ts";
import { PathIndex } from "../../src/conventions/path-index.ts";
import { byPath } from "../../src/conventions/paths.ts";
import { code, firstFew, line } from "../../src/document/document.ts";
import { pathsInDiff, withoutMergeinfo } from "../../src/patches/mergeinfo-noise.ts";
import type { Checkout } from "../svn/checkout.ts";
import { child, type XmlElement } from "../svn/xml.ts";

const statusSchema = z.object({
  path: z.string(),
  item: z.string(),
  props: z.string(),
  copied: z.stringbool().default(false),
  "tree-conflicted": z.stringbool().default(false),
});
export type Status = z.infer<typeof statusSchema>;

/** Up to this many, asking about each path is quicker than looking through the whole working copy. */
const FEW_PATHS = 200;
const LOOKS_AT_ONCE = 32;
const ENTRIES_PER_TURN = 1000;

/** `only` names every path that may have changed, if that is known. */
export async function readStatus(checkout: Checkout, only?: string[]): Promise<Status[]> {
  const [depth, paths] = only && only.length <= FEW_PATHS ? ["empty", only] : ["infinity", ["."]];
  return statusesOf(checkout, `--depth=${depth}`, paths);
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
  const broken = statuses.filter((each) => /^(obstructed|missing|incomplete)$/.test(each.item) && !isConflicted(each));
  if (broken.length > 0) {
    const paths = firstFew(broken, ({ path }) => code(path));
    throw new CommandError(
      "svn",
      line`Subversion left ${paths} in a state that it cannot commit. Merge in a checkout.`,
    );
  }

  const born = new PathIndex(withItem("added", "replaced").map((path) => [path, path]));
  const outermost = (...items: string[]): string[] =>
    withItem(...items).filter((path) => born.holding(path).every((top) => top === path));
  const propertiesOnly = statuses.filter(
    ({ item, props }) => item === "normal" && ["modified", "conflicted"].includes(props),
  );
  const uncertain = propertiesOnly.map(({ path }) => path).filter(mayHaveOtherProperties);
  const [diff, before, after] = await Promise.all([
    checkout.diffProperties(uncertain),
    checkout.formerContents(outermost("replaced")).then((paths) => new Set(paths)),
    withContents(checkout, outermost("added", "replaced")),
  ]);

  const actions = new Map<string, FileChange["action"]>();
  for (const path of [...withItem("modified", "conflicted"), ...pathsInDiff(withoutMergeinfo(diff))])
    actions.set(path, "modified");
  // A file that has followed a rename is new, though its conflict hides that.
  for (const { path, item, copied } of statuses) if (item === "conflicted" && copied) actions.set(path, "added");
  for (const path of [...outermost("deleted"), ...before]) actions.set(path, "deleted");
  for (const path of after) actions.set(path, before.has(path) ? "replaced" : "added");
  return Array.from(actions, ([path, action]) => ({ path, action })).sort(byPath);
}

/** Status names a copied folder, but not the files that came with it. */
async function withContents(checkout: Checkout, paths: string[]): Promise<string[]> {
  const areFolders = await pLimit(LOOKS_AT_ONCE).map(paths, (path) => checkout.isFolder(path));
  const folders = paths.filter((_, index) => areFolders[index]);
  const statuses = await statusesOf(checkout, "--verbose", folders);
  // Even when it is quiet, it names the unversioned files that hold the sides of a conflict.
  const present = statuses.filter(
    ({ item }) => !["deleted", "none", "missing", "unversioned", "ignored"].includes(item),
  );
  return [...paths, ...present.map(({ path }) => path)];
}

async function statusesOf(checkout: Checkout, option: string, paths: string[]): Promise<Status[]> {
  const statuses = [];
  for (const entry of await checkout.xml(["status", "--ignore-externals", "--quiet", option], paths, "entry")) {
    // Other people's jobs share the event loop.
    if (statuses.push(toStatus(entry)) % ENTRIES_PER_TURN === 0) await nextTurn();
  }
  return statuses;
}

function toStatus(entry: XmlElement): Status {
  return statusSchema.parse({ path: entry.attributes.path, ...child(entry, "wc-status")?.attributes });
}
