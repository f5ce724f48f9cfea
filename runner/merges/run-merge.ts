import { type ChangeOf, type MergeRequest, trackedThrough } from "../../src/changes/change.ts";
import type { Location } from "../../src/conventions/location.ts";
import { joinPath } from "../../src/conventions/paths.ts";
import { commonAncestor } from "../../src/history/merge-tracking.ts";
import { isBackward, type PickedRange } from "../../src/history/picks.ts";
import type { Project } from "../repositories/project.ts";
import { styleOf } from "../styles/style-of.ts";
import { SvnError } from "../svn/svn-error.ts";
import type { MergeInProgress, MergeStep } from "./merge-in-progress.ts";
import { trackedMerge } from "./tracked-merge.ts";

type Run = () => Promise<MergeStep>;

/** Starts the runs of `svn merge` that a request stands for. Each waits until the conflicts before it are settled. */
export function runMerge(
  project: Project,
  merge: MergeInProgress,
  request: MergeRequest | undefined,
): Promise<MergeStep> {
  const apply: Run = () => applyRequest(project, merge, request);
  if (request?.mode !== "fixed" || request.baseHeldTo === undefined) return apply();
  // The source's record of merging from its parent comes along, and a later merge would skip those revisions.
  const { base, baseHeldTo } = request;
  const options = ["--record-only", `--revision=${base.revision}:${baseHeldTo}`];
  return inTurn([
    apply,
    (): Promise<MergeStep> => merge.mergeInSteps([project.repository.pinnedUrl(base)], ".", options),
  ]);
}

function applyRequest(project: Project, merge: MergeInProgress, request: MergeRequest | undefined): Promise<MergeStep> {
  const { base, source } = merge.sides.locations;
  const folder = (request?.mode === "fixed" && request.folder) || ".";
  const options = request?.recordOnly ? ["--record-only"] : [];
  const urlOf = (side: Location): string =>
    project.repository.pinnedUrl({ ...side, path: joinPath(side.path, folder) });
  const inSteps =
    (sides: Location[], ...more: string[]): Run =>
    () =>
      merge.mergeInSteps(sides.map(urlOf), folder, [...options, ...more]);

  const replays = (request?.replay ?? []).map((commit) =>
    inSteps([commit], `--change=${commit.revision}`, "--ignore-ancestry"),
  );
  const without = (request?.mode === "fixed" && request.rebase?.without) || [];
  if (without.length > 0) {
    const starts = [base, ...without.map((revision) => ({ ...source, revision }))];
    const stretches = starts.map((start, index) => {
      const end = { ...source, revision: (without[index] ?? source.revision + 1) - 1 };
      return inSteps([start, end], "--ignore-ancestry");
    });
    return inTurn([inSteps([base, source], "--record-only"), ...replays, ...stretches]);
  }
  if (request?.replay) {
    const from = request.mode === "automatic" ? request.newerBase : base;
    return inTurn([...replays, ...(from ? [inSteps([from, source])] : [])]);
  }
  if (request?.mode === "fixed" && request.picks) {
    const newer = base.revision > source.revision ? base : source;
    const pick = (ranges: PickedRange[]): Run =>
      inSteps([newer], ...ranges.map(({ from, to }) => `--revision=${from}:${to}`));
    // `svn` keeps no record of undoing a branch's own commit, so after a conflict it would undo it a second time.
    const shared = sharedUpTo(project, newer, merge.sides.locations.target);
    const undoesOwn = request.picks.some((range) => isBackward(range) && range.to < shared);
    return undoesOwn ? inTurn(request.picks.map((each) => pick([each]))) : pick(request.picks)();
  }
  const through = trackedThrough(request);
  if (through !== undefined) return trackedMerge(project, merge, through, options);
  if (request?.mode === "fixed" && request.whole) return mergeWhole(merge, folder);
  if (styleOf(project).svnTracks || request?.recordOnly) return inSteps([base, source])();
  return mergeAsFcm(merge, folder);
}

/**
 * The revision to merge at. `svn` drops what the source has recorded of the target's own history only up to the working
 * copy's revision, and undoes nothing above it.
 */
export function workingRevision({ request, base, source, target }: Sides): number {
  const picked = request?.mode === "fixed" && request.picks ? [base.revision, source.revision] : [];
  return Math.max(target.revision, trackedThrough(request) ?? 0, ...picked);
}

type Sides = Pick<ChangeOf<"merge">, "base" | "source" | "target"> & { request?: MergeRequest };

/** The last revision of the history that two branches have in common. */
function sharedUpTo({ history }: Project, ...sides: [Location, Location]): number {
  const [one, other] = sides.flatMap(({ path, revision }) => {
    const branch = history.branchAt(path, revision);
    return branch ? [{ branch, revision }] : [];
  });
  return (one && other && commonAncestor(one, other)?.revision) ?? Number.POSITIVE_INFINITY;
}

async function inTurn([first, ...rest]: Run[]): Promise<MergeStep> {
  if (!first) throw new Error("A merge has at least one step.");
  const step = await first();
  const waiting = step.resume ? [step.resume, ...rest] : rest;
  return { ...step, resume: waiting.length > 0 ? (): Promise<MergeStep> => inTurn(waiting) : undefined };
}

/** `svn` merges in several steps around revisions that the target already has, and gives up at a conflict in one. */
async function mergeAsFcm(merge: MergeInProgress, folder: string): Promise<MergeStep> {
  try {
    return await mergeDifference(merge, folder);
  } catch (error) {
    if (!(error instanceof SvnError && error.quoted.includes("svn: E155015:"))) throw error;
    await merge.checkout.clean();
    return mergeWhole(merge, folder);
  }
}

/** Applies the whole difference in one step, whatever `svn:mergeinfo` says, which shows every conflict at once. */
async function mergeWhole(merge: MergeInProgress, folder: string): Promise<MergeStep> {
  await mergeDifference(merge, folder, "--record-only");
  // Recording changed paths that the second run does not name.
  return { ...(await mergeDifference(merge, folder, "--ignore-ancestry")), edited: undefined };
}

function mergeDifference(merge: MergeInProgress, folder: string, ...options: string[]): Promise<MergeStep> {
  const { base, source } = merge.sides.locations;
  const inside = (side: Location): Location => ({ ...side, path: joinPath(side.path, folder) });
  return merge.merge(inside(base), inside(source), folder, ...options);
}
