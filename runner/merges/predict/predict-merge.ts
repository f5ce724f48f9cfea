import type { FileChange } from "../../../src/changes/change.ts";
import { byPath, joinPath, type Location, nameOf, parentOf } from "../../../src/conventions/paths.ts";
import { hasMerged, parseMergeinfo } from "../../../src/history/mergeinfo.ts";
import { limits } from "../../../src/limits.ts";
import { ifShowable } from "../../diffs/compare.ts";
import type { Project } from "../../repositories/project.ts";
import type { Repository } from "../../repositories/repository.ts";
import { type Lock, listPaths } from "../../svn/read-locks.ts";
import { ACTION_NAMES, type Difference } from "../../svn/read-tree.ts";
import type { MergeLocations } from "../merge-sides.ts";
import { type LogAnalysis, overlapTest } from "./analyse-log.ts";

export interface PredictedMerge {
  changes: FileChange[];
  /** Only if it is small. */
  diff: string | undefined;
  locks: Lock[];
}

type Changed = Pick<Difference, "path"> & { action: string };

/** Subversion stores a longer name, but no working copy can hold it. */
const MAX_NAME_BYTES = 255;
/** A file that is stored with an expanded keyword, or with other line ends than its `svn:eol-style`, conflicts with itself. */
const MAY_BE_TRANSLATED = /\r|\$[A-Z]\w*::? .*[ #]\$/;

/**
 * What a merge does, if the target has every path that it changes just as the base has it. Then the merge is the
 * source's own difference, and needs no working copy. On any doubt this gives nothing.
 */
export async function predictMerge(
  { repository }: Project,
  { base, source, target, asOf }: MergeLocations & { asOf: number },
  { likely, intermediate, mayDiffer, skippable, topChanged }: LogAnalysis,
): Promise<PredictedMerge | undefined> {
  const changesIn = (side: Location): Promise<readonly Difference[]> =>
    repository.differences(base, side, { noticeAncestry: true });
  const readDiff = once(() => ifShowable(repository.diff(base, source)));
  const listing = { svn: repository.svn, root: repository.root, revision: asOf };
  const expected = requiredPaths(target, likely);

  // Each call costs several round trips, so prefetch all that will probably be needed.
  const [difference, listedEarly, skips, sameTop] = await Promise.all([
    changesIn(source),
    listPaths(listing, expected),
    maySkip(repository, target, skippable),
    !topChanged || repository.haveSameProperties(base, source),
    likely.some(({ path }) => mayDiffer(path)) && changesIn(target),
    isFew(likely) && readDiff(),
  ]);
  const changed = difference.filter(({ path }) => path !== "");
  if (skips || !sameTop || !isPlain(changed)) return undefined;

  const uncertain = [...changed.map(({ path }) => path), ...intermediate].filter(mayDiffer);
  const needed = requiredPaths(target, changed);
  const [local, listedLate, diff] = await Promise.all([
    uncertain.length > 0 ? changesIn(target) : [],
    listPaths(listing, needed.difference(expected)),
    isFew(changed) ? readDiff() : undefined,
  ]);
  const listed = [...listedEarly, ...listedLate].filter(({ path }) => needed.has(path));
  // `svn` skips a path that the server hides from the bot.
  if (uncertain.some(overlapTest(local)) || listed.length < needed.size) return undefined;
  if (diff !== undefined && MAY_BE_TRANSLATED.test(diff)) return undefined;
  const shown = diff === undefined ? undefined : asInWorkingCopy(diff, target);
  return {
    changes: changed.map(({ path, action }) => ({ path, action: ACTION_NAMES[action] })).sort(byPath),
    diff: Buffer.byteLength(shown ?? "") <= limits.previewDiffBytes ? shown : undefined,
    locks: listed.flatMap(({ lock }) => lock ?? []),
  };
}

/** Whether it only edits and deletes files, and adds paths. For anything else, only `svn` knows the result. */
function isPlain(changed: Difference[]): boolean {
  const isOdd = ({ path, action, folder, properties }: Difference): boolean =>
    (action === "D" && folder) || (action === "M" && properties) || Buffer.byteLength(nameOf(path)) > MAX_NAME_BYTES;
  return changed.length > 0 && !changed.some(isOdd) && new Set(changed.map(({ path }) => path)).size === changed.length;
}

/** What the target must have for the changes to apply: the files that they alter, and the folders that they add to. */
function requiredPaths(target: Location, changes: Changed[]): Set<string> {
  const pathsOf = (some: Changed[]): string[] => some.map(({ path }) => joinPath(target.path, path));
  const added = new Set(pathsOf(changes.filter(({ action }) => action === "A")));
  const existing = pathsOf(changes).map((path) => (added.has(path) ? parentOf(path) : path));
  return new Set(existing.filter((path) => !added.has(path) && path !== target.path));
}

async function maySkip(repository: Repository, target: Location, commits: Location[]): Promise<boolean> {
  if (commits.length === 0) return false;
  // Non-inheritable mergeinfo may hide a skipped revision, so count it too, and run the real merge.
  const mergeinfo = parseMergeinfo(
    (await repository.properties(target)).get("svn:mergeinfo")?.replaceAll("*", "") ?? "",
  );
  return commits.some((commit) => hasMerged(mergeinfo, commit));
}

function isFew(changes: Changed[]): boolean {
  return new Set(changes.map(({ path }) => path)).size <= limits.previewDiffFiles;
}

/** The source's own diff, with the labels that it would have in a working copy of the target. */
function asInWorkingCopy(diff: string, { revision }: Location): string {
  const label = (old: string, present: string): string => (old === "nonexistent" ? old : present);
  return diff.replace(
    /^(Index: (.*)\n={67}\n)--- .*\t\((.*)\)\n\+\+\+ .*\t\((.*)\)$/gm,
    (_, head: string, path: string, before: string, after: string) =>
      `${head}--- ${path}\t(${label(before, `revision ${revision}`)})\n+++ ${path}\t(${label(after, "working copy")})`,
  );
}

function once<Value>(ask: () => Promise<Value>): () => Promise<Value> {
  let answer: Promise<Value> | undefined;
  return () => (answer ??= ask());
}
