import type { Location } from "../conventions/paths.ts";
import { type Branch, type BranchAt, lineageOf, locationOf, revisionsBetween } from "./branch.ts";
import type { History } from "./history.ts";

// These rules are FCM's own, odd corners included, so that both tools can work on one branch.

export interface Merge {
  /** The revision that committed it. */
  revision: number;
  source: Location;
  /** `svn:mergeinfo` does not record one. */
  base?: Location;
}

/** Only a parent and its child, or two children of one parent, may merge. */
export function areRelated(one: Branch, other: Branch): boolean {
  const [onesParent, othersParent] = [one.parent?.branch, other.parent?.branch];
  if (one === other) return false;
  return onesParent === other || othersParent === one || (onesParent !== undefined && onesParent === othersParent);
}

/** The parent that FCM compares a branch with. That is whatever has the parent's path now, even if it is a new branch. */
export function parentByPath(history: History, { branch, revision }: BranchAt): Branch | undefined {
  const parent = branch.parent && history.branchAt(branch.parent.branch.path, revision);
  return parent === branch ? undefined : parent;
}

/** The first branch that both lineages share, at the lower of its two revisions. */
export function commonAncestor(one: BranchAt, other: BranchAt): BranchAt | undefined {
  const others = lineageOf(other);
  for (const { branch, revision } of lineageOf(one)) {
    const shared = others.find((step) => step.branch === branch);
    if (shared) return { branch, revision: Math.min(revision, shared.revision) };
  }
  return undefined;
}

/** The newest recorded merge from `source`'s lineage into `target`'s, since they forked. */
export function lastMerge(history: History, source: BranchAt, target: BranchAt, namesake?: Branch): Merge | undefined {
  const sources = lineageOf(source);
  const since = commonAncestor(source, target)?.revision ?? 0;
  return newestRecord(history, lineageOf(target), since, (merged) =>
    sources.some((step) => covers(step, merged, namesake)),
  );
}

/**
 * The last merge as `branch-info` reports it: only one into the target itself, and from the source's path. That can be
 * a merge from an earlier branch of the same name.
 */
export function lastDirectMerge(history: History, source: BranchAt, target: BranchAt): Merge | undefined {
  const since = commonAncestor(source, target)?.revision ?? 0;
  return newestRecord(history, [target], since, ({ path }) => path === source.branch.path);
}

/**
 * The revisions of `source` that are available to merge into `target`, newest first. `namesake` is an earlier branch
 * with the path of one of them, whose merges count as that one's own.
 */
export function availableRevisions(history: History, source: BranchAt, target: BranchAt, namesake?: Branch): number[] {
  const after = Math.max(
    source.branch.created,
    commonAncestor(source, target)?.revision ?? 0,
    lastMerge(history, source, target, namesake)?.source.revision ?? 0,
    (lastMerge(history, target, source, namesake)?.revision ?? 0) - 1,
  );
  return revisionsBetween(source.branch, after, source.revision);
}

/** What `source` is compared with, to merge it into `target`. */
export function mergeBase(history: History, source: BranchAt, target: BranchAt): Location | undefined {
  const ancestor = commonAncestor(source, target);
  if (!ancestor) return undefined;
  const forward = lastMerge(history, source, target);
  const backward = lastMerge(history, target, source);
  let base = locationOf(ancestor);
  if (forward && forward.source.revision > base.revision) base = forward.source;
  if (backward && backward.revision > base.revision) base = backward.source;
  return base;
}

function newestRecord(
  history: History,
  lineage: BranchAt[],
  since: number,
  isFrom: (source: Location) => boolean,
): Merge | undefined {
  for (const { branch, revision: upTo } of lineage) {
    for (const revision of revisionsBetween(branch, since - 1, upTo)) {
      for (const { source, base } of history.mergeRecordsIn(revision))
        if (isFrom(source)) return { revision, source, base };
    }
  }
  return undefined;
}

function covers({ branch, revision }: BranchAt, location: Location, namesake: Branch | undefined): boolean {
  const since = namesake?.path === branch.path ? Math.min(namesake.created, branch.created) : branch.created;
  return location.path === branch.path && location.revision >= since && location.revision <= revision;
}

/** A branch's merges with a parent, child or sibling, as `fcm branch-info` reports them. */
export interface Relation {
  other: BranchAt;
  lastMergeFrom: Merge | undefined;
  lastMergeInto: Merge | undefined;
  availableFrom: number[];
  availableInto: number[];
}

export function relationOf(history: History, branch: BranchAt, other: BranchAt): Relation {
  // If the parent's name has been used again, FCM counts the merges from both branches that have had it.
  const parent = branch.branch.parent?.branch;
  const namesake = parent !== other.branch && parent?.path === other.branch.path ? parent : undefined;
  return {
    other,
    lastMergeFrom: lastDirectMerge(history, other, branch),
    lastMergeInto: lastDirectMerge(history, branch, other),
    availableFrom: availableRevisions(history, other, branch, namesake),
    availableInto: availableRevisions(history, branch, other, namesake),
  };
}
