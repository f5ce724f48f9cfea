import type { Location } from "../../conventions/paths.ts";
import { type BranchAt, revisionsBetween } from "../../history/branch.ts";
import { changesAt, changesContent } from "../../history/copies.ts";
import type { Merge } from "../../history/merge-tracking.ts";
import { mergedAgainIn } from "../../history/records.ts";
import { isMerged } from "./is-merged.ts";
import type { MergeLog } from "./merge-log.ts";

/** A merge that was committed and then taken out again, and whose work has not come back. */
export interface ReversedMerge {
  revision: number;
  reversedIn: number;
  /** The source's revisions that it had brought, newest first. */
  work: number[];
  /** Whether it was itself a `merge --again`. */
  repeats: boolean;
}

/** What the project's way of tracking merges knows. */
export interface Tracking {
  mergedBy(commit: BranchAt): Promise<Location | undefined>;
  available(source: BranchAt, target: BranchAt): Promise<number[]>;
}

/**
 * The reversed merges from one branch into another, oldest first. It calls the server only if the log hints at one.
 * `unlogged` is a merge to look into though it has no FCM record.
 */
export async function reversedMerges(
  mergeLog: MergeLog,
  tracking: Tracking,
  source: BranchAt,
  target: BranchAt,
  unlogged?: Merge,
): Promise<ReversedMerge[]> {
  const found = new Map<number, ReversedMerge>();
  for (const revision of revisionsBetween(target.branch, source.branch.created, target.revision).reverse()) {
    // A commit that merged others again stands for them from then on.
    const repeated = mergedAgainIn(mergeLog.history.commit(revision).message).flatMap((each) => found.get(each) ?? []);
    for (const each of repeated) found.delete(each.revision);

    const merge = { branch: target.branch, revision };
    const recorded = revision === unlogged?.revision ? unlogged.source : mergeLog.sourceOf(merge);
    if (recorded && recorded.path !== source.branch.path) continue;
    const reversedIn =
      statedReversal(mergeLog, merge) ??
      (recorded && (await silentReversal(mergeLog, merge, { ...source, revision: recorded.revision }, target)));
    if (reversedIn === undefined || reversedIn > target.revision) continue;
    const merged = await tracking.mergedBy(merge);
    const brought =
      merged?.path === source.branch.path
        ? await tracking.available({ ...source, revision: merged.revision }, { ...merge, revision: revision - 1 })
        : [];
    const work = [...brought, ...repeated.flatMap((each) => each.work)].sort((a, b) => b - a);
    if (work.length > 0) found.set(revision, { revision, reversedIn, work, repeats: repeated.length > 0 });
  }

  const lasting = [];
  for (const each of found.values()) if (!(await hasComeBack(mergeLog, each, source, target))) lasting.push(each);
  return lasting;
}

/** The commit whose message says that it undid a merge, if it changed the same files and was not itself undone. */
function statedReversal(mergeLog: MergeLog, merge: BranchAt): number | undefined {
  const revision = mergeLog.logOf(merge.branch).undoneBy.get(merge.revision);
  if (revision === undefined || !laterEdits(mergeLog, merge).includes(revision)) return undefined;
  return statedReversal(mergeLog, { ...merge, revision }) === undefined ? revision : undefined;
}

/** A plain `svn merge -c -N` shows only as a loss in `svn:mergeinfo`. */
async function silentReversal(
  mergeLog: MergeLog,
  merge: BranchAt,
  merged: BranchAt,
  target: BranchAt,
): Promise<number | undefined> {
  const { wroteMergeinfo, undoneBy } = mergeLog.logOf(merge.branch);
  const at = (revision: number): BranchAt => ({ ...merge, revision });
  for (const revision of laterEdits(mergeLog, merge)) {
    if (revision > target.revision || !wroteMergeinfo.has(revision)) continue;
    if (undoneBy.has(revision) || mergeLog.sourceOf(at(revision))) continue;
    if (!(await mergeLog.records(at(revision), merged)) && (await mergeLog.records(at(revision - 1), merged)))
      return revision;
  }
  return undefined;
}

/** The later commits to the files that a commit changed, oldest first. */
function laterEdits(mergeLog: MergeLog, commit: BranchAt): number[] {
  const log = mergeLog.logOf(commit.branch);
  const changes = changesAt(mergeLog.history, commit);
  const hasContent = changes.some(changesContent);
  const revisions = changes
    .filter((change) => !hasContent || changesContent(change))
    .flatMap(({ path }) => log.revisionsChanging(path));
  return [...new Set(revisions)].filter((each) => each > commit.revision).sort((a, b) => a - b);
}

/** As when its revisions have since been picked one by one. */
async function hasComeBack(
  mergeLog: MergeLog,
  { work }: ReversedMerge,
  source: BranchAt,
  target: BranchAt,
): Promise<boolean> {
  const own = work
    .map((revision) => ({ ...source, revision }))
    .filter((commit) => mergeLog.sourceOf(commit)?.path !== target.branch.path);
  for (const commit of own) if (!(await isMerged(mergeLog, commit, target))) return false;
  return own.length > 0;
}
