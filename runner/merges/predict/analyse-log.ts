import { PathIndex } from "../../../src/conventions/path-index.ts";
import { foldersAbove, type Location } from "../../../src/conventions/paths.ts";
import type { BranchAt } from "../../../src/history/branch.ts";
import type { History } from "../../../src/history/history.ts";
import { commonAncestor } from "../../../src/history/merge-tracking.ts";
import { type Route, routeBetween, type Step } from "../../../src/history/route.ts";
import type { MergeLocations } from "../merge-sides.ts";

/** What the log alone says of a merge that looks clean. Paths are relative to the branches. */
export interface LogAnalysis {
  /** The changes that it probably makes. They are only used to prefetch. */
  likely: Step[];
  /** Paths that `svn` may change in an intermediate step, though they end up as they were. */
  intermediate: string[];
  /** Whether the target may differ from the base at a path. */
  mayDiffer(path: string): boolean;
  /** The commits that `svn` would skip if the target's `svn:mergeinfo` named them. Empty, if it cannot. */
  skippable: Location[];
  /** Whether the top folder's properties may differ between the base and the source. */
  topChanged: boolean;
}

/** Nothing, if the log gives any reason to run the merge for real. */
export function analyseLog(history: History, locations: MergeLocations): LogAnalysis | undefined {
  const [base, source, target] = [locations.base, locations.source, locations.target].map((each) => at(history, each));
  if (!base || !source || !target) return undefined;
  const [incoming, local] = [routeBetween(history, base, source), routeBetween(history, base, target)];
  if (!incoming || !local || mayHideChanges(history, source, target)) return undefined;

  // From its own ancestor, `svn` merges a source by revisions. From anywhere else, it applies one difference.
  const byRevisions = incoming.back.length === 0;
  const brought = belowTop(incoming.forward);
  const likely = byRevisions ? brought : brought.filter((step) => !isMergeFrom(history, step, target));
  const own = belowTop(local.forward).filter((step) => !isMergeFrom(history, step, source));
  if (likely.some(({ action, folder }) => action === "R" || (action === "D" && folder))) return undefined;
  if (likely.map(({ path }) => path).some(overlapTest(own))) return undefined;
  if (byRevisions && mayMergeInSteps(history, incoming.forward, local, target)) return undefined;

  const recordsDiffer = stepsOf(local).some(({ path }) => path === "");
  return {
    likely,
    intermediate: byRevisions
      ? brought.flatMap(({ path, folder, action }) => (folder && action === "M" ? [] : path))
      : [],
    mayDiffer: overlapTest(belowTop(stepsOf(local))),
    skippable: byRevisions && recordsDiffer ? incoming.forward.map(commitOf) : [],
    topChanged: stepsOf(incoming).some(({ path }) => path === ""),
  };
}

/** Tells whether any of the changes is at or below a path, or adds or removes a folder that holds it. */
export function overlapTest(changes: readonly { path: string; action: string }[]): (path: string) => boolean {
  const index = new PathIndex(changes.map(({ path, action }) => [path, action !== "M"]));
  return (path) => index.within(path).length > 0 || index.holding(path).includes(true);
}

/** A server withholds the message of any commit that has a path which the bot's account may not read. */
function mayHideChanges({ whole }: History, source: BranchAt, target: BranchAt): boolean {
  const forked = commonAncestor(source, target)?.revision ?? 0;
  return whole.commitsBetween(forked, Math.max(source.revision, target.revision)).some(({ message }) => message === "");
}

/**
 * Whether `svn` may skip a revision below the top folder, or make intermediate changes that the net diff does not show.
 */
function mayMergeInSteps(history: History, incoming: Step[], local: Route, target: BranchAt): boolean {
  const isRemoved = overlapTest(incoming.filter(({ action }) => action === "D"));
  if (incoming.some(({ path, action }) => action === "A" && path !== "" && isRemoved(path))) return true;

  // A copy can bring mergeinfo for earlier revisions, and hand-written mergeinfo can name later ones too.
  const first = incoming.reduce((lowest, { revision }) => Math.min(lowest, revision), target.revision);
  const paths = new PathIndex(incoming.map(({ path }) => [path, true]));
  const mayRecord = ({ path, revision, properties, from }: Step): boolean =>
    (properties || (from !== undefined && revision > first)) && paths.overlapping(path).length > 0;
  if (belowTop(local.forward).some(mayRecord)) return true;
  const above = new Set(["/", ...foldersAbove(target.branch.path)]);
  return history.whole
    .commitsBetween(first, target.revision)
    .some(({ changes }) => changes.some(({ path, properties }) => properties && above.has(path)));
}

function isMergeFrom(history: History, { revision }: Step, { branch }: BranchAt): boolean {
  return history.mergeRecordsIn(revision).some(({ source }) => source.path === branch.path);
}

function at(history: History, { path, revision }: Location): BranchAt | undefined {
  const branch = history.branchAt(path, revision);
  return branch?.path === path ? { branch, revision } : undefined;
}

function stepsOf({ back, forward }: Route): Step[] {
  return [...back, ...forward];
}

function belowTop(steps: Step[]): Step[] {
  return steps.filter(({ path }) => path !== "");
}

function commitOf({ branch, revision }: Step): Location {
  return { path: branch, revision };
}
