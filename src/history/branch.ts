import type { Placement } from "../conventions/layout.ts";
import type { Location } from "../conventions/paths.ts";

/** The revisions in which a path exists: from `created`, up to but not including `deleted`. */
export interface Lifetime {
  created: number;
  deleted: number | undefined;
}

/** A trunk, branch or tag. A path that was deleted and created again is two of these. */
export interface Branch extends Placement, Lifetime {
  /** What it was copied from. */
  parent: BranchAt | undefined;
  /** Every branch and tag that has been copied from it. */
  copies: Branch[];
  /** The revisions that changed it, oldest first, starting with its creation. */
  revisions: number[];
}

/** A branch as it was at a revision. */
export interface BranchAt {
  branch: Branch;
  revision: number;
}

export function existsAt({ created, deleted }: Lifetime, revision: number): boolean {
  return created <= revision && (deleted === undefined || revision < deleted);
}

export function locationOf({ branch, revision }: BranchAt): Location {
  return { path: branch.path, revision };
}

/** The branch's own revisions above `after` and up to `upTo`, newest first. */
export function revisionsBetween(branch: Branch, after: number, upTo: number): number[] {
  return branch.revisions.slice(countUpTo(branch.revisions, after), countUpTo(branch.revisions, upTo)).reverse();
}

/** The branch, pinned to the last revision that had changed it by `revision`. */
export function lastChanged(branch: Branch, revision = Number.POSITIVE_INFINITY): BranchAt {
  return { branch, revision: branch.revisions[countUpTo(branch.revisions, revision) - 1] ?? branch.created };
}

/** The branch, then its parent up to the revision it was copied from, and so on back to the trunk. */
export function lineageOf(start: BranchAt): BranchAt[] {
  const lineage = [];
  for (let step: BranchAt | undefined = start; step; step = step.branch.parent) lineage.push(step);
  return lineage;
}

/** The branch in a lineage that a revision belongs to, at that revision. */
export function stepHolding(start: BranchAt, revision: number): BranchAt | undefined {
  const step = lineageOf(start).find(({ branch }) => branch.created <= revision);
  return step && { branch: step.branch, revision };
}

function countUpTo(ascending: readonly number[], limit: number): number {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((ascending[middle] ?? 0) <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
