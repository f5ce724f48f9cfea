import { locationOf, revisionsBetween } from "../../src/history/branch.ts";
import { hasMerged, type Mergeinfo } from "../../src/unmerged/mergeinfo.ts";
import { mergeinfoAt, type Step, stepsUpTo } from "./trace-steps.ts";
import type { BranchTrees } from "./trees/branch-trees.ts";

/**
 * The trunk's revisions that a branch merged and then took out again, oldest first. `svn:mergeinfo` forgets such a
 * merge, but Git cannot, so merging the branch there would undo them.
 */
export async function findReversed(trees: BranchTrees, head: Step, origin: Step, synced: Step): Promise<number[]> {
  const { branch } = synced;
  const kept = await mergeinfoAt(trees, head);
  const lacking = revisionsBetween(branch, origin.revision, synced.revision)
    .map((revision) => locationOf({ branch, revision }))
    .filter((location) => !hasMerged(kept, location));
  if (lacking.length === 0) return [];
  // A merge that only its log message records never had them there.
  const recorded: Mergeinfo[] = [];
  for (const step of stepsUpTo(head)) if (step.parents.length > 1) recorded.push(await mergeinfoAt(trees, step));
  return lacking
    .filter((location) => recorded.some((mergeinfo) => hasMerged(mergeinfo, location)))
    .map(({ revision }) => revision)
    .reverse();
}
