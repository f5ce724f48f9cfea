import type { BranchAt } from "./branch.ts";
import type { History } from "./history.ts";
import { availableRevisions, lastDirectMerge, type Merge } from "./merge-tracking.ts";

/** How a branch stands with a parent, child or sibling, as `fcm branch-info` tells it. */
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
