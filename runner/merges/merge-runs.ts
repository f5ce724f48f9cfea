import { findingsOf } from "../../src/changes/merge.ts";
import type { Location } from "../../src/conventions/paths.ts";
import { commonAncestor } from "../../src/history/merge-tracking.ts";
import { isBackward, type PickedRange } from "../../src/history/picks.ts";
import type { Project } from "../repositories/project.ts";
import { styleOf } from "../styles/style.ts";
import type { MergePlan } from "./plan-merge.ts";

/** One run of `svn merge` in a working copy of the target. */
export interface MergeRun {
  /** One source, or the two ends of a difference. */
  sources: Location[];
  /** Relative to the sources, and to the target. */
  folder: string;
  options: string[];
  /**
   * `svn` merges in steps, around the revisions that the target has already, and stops after a step with conflicts.
   * - `steps`: it goes on once they are resolved.
   * - `tracked`: the same, but `svn` finds the base for itself, and may refuse to.
   * - `whole`: the whole difference is applied in one step, whatever `svn:mergeinfo` says.
   * - `fcm`: as `fcm merge` runs it. Where that would give up halfway, it starts again as `whole`.
   */
  method: "steps" | "tracked" | "whole" | "fcm";
}

export type MergeOutline = Pick<MergePlan, "request" | "base" | "source" | "target">;

/** The runs that make a merge, in order. Each waits until the conflicts before it are resolved. */
export function mergeRuns(project: Project, plan: MergeOutline): MergeRun[] {
  const { request, base, source } = plan;
  const { replay = [], newerBase, through } = findingsOf(plan);
  const fixed = request.mode === "fixed" ? request : undefined;
  const run = (method: MergeRun["method"], sources: Location[], ...options: string[]): MergeRun => ({
    sources,
    folder: fixed?.folder || ".",
    options: [...(request.recordOnly ? ["--record-only"] : []), ...options],
    method,
  });
  const replays = replay.map((commit) => run("steps", [commit], `--change=${commit.revision}`, "--ignore-ancestry"));

  function mainRuns(): MergeRun[] {
    if (fixed?.rebase?.without.length) {
      const ranges = rangesAround(plan, fixed.rebase.without).map((ends) => run("steps", ends, "--ignore-ancestry"));
      return [run("steps", [base, source], "--record-only"), ...replays, ...ranges];
    }
    if (replays.length > 0) {
      const from = fixed ? base : newerBase;
      return from ? [...replays, run("steps", [from, source])] : replays;
    }
    if (fixed?.picks) {
      const batches = undoesSharedCommit(project, plan, fixed.picks)
        ? fixed.picks.map((each) => [each])
        : [fixed.picks];
      return batches.map((ranges) =>
        run("steps", [newerEnd(plan)], ...ranges.map(({ from, to }) => `--revision=${from}:${to}`)),
      );
    }
    if (through !== undefined) return [run("tracked", [{ path: source.path, revision: through }])];
    if (fixed?.whole) return [run("whole", [base, source])];
    return [run(styleOf(project).svnTracks || request.recordOnly ? "steps" : "fcm", [base, source])];
  }

  if (fixed?.baseHeldTo === undefined) return mainRuns();
  // The source's record of merging from its parent comes along, and a later merge would skip those revisions.
  return [...mainRuns(), run("steps", [base], "--record-only", `--revision=${base.revision}:${fixed.baseHeldTo}`)];
}

/**
 * The working copy to merge in. `svn` drops what the source has recorded of the target's own history only up to the
 * working copy's revision, and undoes nothing above it.
 */
export function checkoutFor(plan: MergeOutline): Location {
  const { request, target } = plan;
  const picked = request.mode === "fixed" && request.picks ? newerEnd(plan).revision : 0;
  return { ...target, revision: Math.max(target.revision, findingsOf(plan).through ?? 0, picked) };
}

/** The source, unless the merge runs backward. */
export function newerEnd({ base, source }: MergeOutline): Location {
  return base.revision > source.revision ? base : source;
}

/** The source's history since the base, split so as to leave out some commits. */
function rangesAround({ base, source }: MergeOutline, skipped: number[]): Location[][] {
  const starts = [base, ...skipped.map((revision) => ({ ...source, revision }))];
  return starts.map((start, index) => [start, { ...source, revision: (skipped[index] ?? source.revision + 1) - 1 }]);
}

/** `svn` keeps no record of undoing a commit in the target's own history, so after a conflict it would undo it twice. */
function undoesSharedCommit({ history }: Project, plan: MergeOutline, picks: PickedRange[]): boolean {
  const [one, other] = [newerEnd(plan), plan.target].map((side) => history.locate(side));
  const sharedUpTo = (one && other && commonAncestor(one, other)?.revision) ?? Number.POSITIVE_INFINITY;
  return picks.some((range) => isBackward(range) && range.to < sharedUpTo);
}
