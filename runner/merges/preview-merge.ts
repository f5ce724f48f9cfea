import { setImmediate as nextTurn } from "node:timers/promises";
import { validArtifacts } from "../../src/changes/artifacts.ts";
import type { ChangeOf } from "../../src/changes/change.ts";
import { findingsOf, type MergeRequest } from "../../src/changes/merge.ts";
import { CommandError } from "../../src/command-error.ts";
import { isWithin } from "../../src/conventions/paths.ts";
import { type Block, code, codeBlock, fold, line, paragraph } from "../../src/document/document.ts";
import { limits } from "../../src/limits.ts";
import { ifShowable, summarise } from "../diffs/compare.ts";
import type { Context } from "../jobs/context.ts";
import { placeLink } from "../places/names.ts";
import { basisOf, type Project } from "../repositories/project.ts";
import type { Lock } from "../svn/read-locks.ts";
import { SvnError } from "../svn/svn-error.ts";
import { kindsOf } from "./conflicts/read-conflicts.ts";
import type { WantedResolution } from "./conflicts/resolve-conflicts.ts";
import { affectedBranches, renameWarnings, reversalNotice, skippedNotice } from "./merge-notices.ts";
import { mergeRuns } from "./merge-runs.ts";
import { MergeSides } from "./merge-sides.ts";
import { type MergePlan, planMerge, requireBranch } from "./plan-merge.ts";
import { analyseLog } from "./predict/analyse-log.ts";
import { predictMerge } from "./predict/predict-merge.ts";
import { requireReader, withMerge } from "./with-merge.ts";

/** A planned merge that has not been tried yet. */
export type MergeDraft = Omit<ChangeOf<"merge">, "changes" | "conflicts" | "resolutions"> & {
  resolutions: readonly WantedResolution[];
};

export interface WantedMerge extends Pick<MergeDraft, "message" | "resolutions" | "additions"> {
  request: MergeRequest;
  target: { path: string };
}

interface PreviewOptions {
  /** A clean merge may be predicted, and not run. `confirm` runs it for real, and refuses if that differs. */
  predict?: boolean;
  /** The pending merge that this only resolves further. Its plan stands, and so its cached working copy may too. */
  amending?: ChangeOf<"merge">;
  /** This job will commit it at once, from the same working copy. */
  beforeCommit?: boolean;
  /** Adds the diff to the notes, however large it is. */
  showDiff?: boolean;
}

export interface MergePreview {
  change: ChangeOf<"merge">;
  /** Warnings, and the diff if it was asked for. */
  notes: Block[];
  /** Whether there is anything to commit. */
  modified: boolean;
  /** The locks in its way, if they were read in passing. */
  locks?: Lock[];
}

const UNFINISHED =
  "Subversion stopped at these conflicts. Once they are resolved it merges the later revisions, which may change more files and raise more conflicts.";

/** Works out what a merge would do. It is planned at HEAD, unless it amends a pending one. */
export async function previewMerge(
  context: Context,
  project: Project,
  wanted: WantedMerge,
  options: PreviewOptions = {},
): Promise<MergePreview> {
  const { request, target, resolutions, additions } = wanted;
  if (options.amending)
    return runForPreview(context, project, { ...options.amending, resolutions, additions }, options);
  const into = requireBranch(project, target.path);
  const start = (): Promise<MergePreview> => planAndPreview(context, project, wanted, options);
  if (request.mode === "fixed") return start();
  // The plan depends on log messages, which can be edited. They seldom are, so it goes ahead while they are read again.
  const { history, repository } = project;
  const { edits } = history;
  const source = requireBranch(project, request.source, request.asOf);
  const preview = start();
  await Promise.all([repository.index.rereadSinceFork(source, into), Promise.allSettled([preview])]);
  return history.edits === edits ? preview : start();
}

async function planAndPreview(
  context: Context,
  project: Project,
  wanted: WantedMerge,
  options: PreviewOptions,
): Promise<MergePreview> {
  const { request, target, message, resolutions } = wanted;
  const basis = basisOf(project);
  const plan = await planMerge(project, request, target.path, basis.asOf);
  const additions = validArtifacts(project.history, wanted.additions, [plan.target, plan.source]);
  const draft = { ...basis, ...plan, kind: "merge" as const, message, resolutions, additions };
  const [preview, reversals, skipped] = await Promise.all([
    previewPlan(context, project, draft, options),
    reversalNotice(project, plan),
    skippedNotice(project, plan),
  ]);
  return { ...preview, notes: [...reversals, ...skipped, ...preview.notes] };
}

async function previewPlan(
  context: Context,
  project: Project,
  draft: MergeDraft,
  options: PreviewOptions,
): Promise<MergePreview> {
  const { request, available } = draft;
  if (request.mode === "fixed") return runForPreview(context, project, draft, options);
  if (available.length > 0) {
    if (request.folder !== undefined) await checkAllWithin(project, draft, request.folder);
    const predicted = options.predict && (await predictForPreview(context, project, draft, options));
    return predicted || runForPreview(context, project, draft, options);
  }
  if (findingsOf(draft).through !== undefined) {
    // A file or folder with `svn:mergeinfo` of its own can lack a revision that the branch as a whole has.
    const preview = await runForPreview(context, project, draft, options);
    if (preview.change.changes.length + preview.change.conflicts.length > 0) return preview;
  }
  return { change: { ...draft, changes: [], conflicts: [], resolutions: [], dropped: [] }, notes: [], modified: false };
}

/** Only FCM's merge of a whole branch is ever predicted. On any doubt this gives nothing, and the merge is run. */
async function predictForPreview(
  context: Context,
  project: Project,
  draft: MergeDraft,
  { showDiff }: PreviewOptions,
): Promise<MergePreview | undefined> {
  const { request } = draft;
  if (request.mode !== "automatic" || request.folder !== undefined || request.again) return undefined;
  const expected =
    mergeRuns(project, draft).every(({ method }) => method === "fcm") && analyseLog(project.history, draft);
  if (!expected) return undefined;
  requireReader(context, project, draft);
  context.progress("Comparing");
  const predicted = await predictMerge(project, draft, expected).catch((error: unknown) => {
    // The real merge meets the same trouble, and knows best what to say of it.
    if (!(error instanceof SvnError)) throw error;
  });
  if (!predicted || (showDiff && predicted.diff === undefined)) return undefined;

  const { changes, diff, locks } = predicted;
  const clean = { changes, conflicts: [], resolutions: [] };
  const change = { ...draft, ...clean, dropped: [], diff };
  // Each of these takes a while in a large merge, and other people's jobs share the event loop.
  await nextTurn();
  const warnings = renameWarnings({ ...clean, sides: new MergeSides(project, draft) });
  await nextTurn();
  return { change, locks, modified: true, notes: [...warnings, ...(await affectedBranches(project, change))] };
}

function runForPreview(
  context: Context,
  project: Project,
  draft: MergeDraft,
  { amending, beforeCommit, showDiff }: PreviewOptions,
): Promise<MergePreview> {
  const purpose = amending ? "read" : beforeCommit ? "before-commit" : "preview";
  return withMerge(context, project, draft, purpose, async (merged) => {
    const { changes, resolutions, dropped, modified, diff } = merged;
    const conflicts = merged.conflicts.flatMap(kindsOf);
    const mayBeSmall = conflicts.length === 0 && changes.length <= limits.previewDiffFiles;
    const small = mayBeSmall ? await ifShowable(diff.read(limits.previewDiffBytes)) : undefined;
    const change = { ...draft, changes, resolutions, dropped, conflicts, diff: small };
    const large = showDiff && small === undefined ? await diff.read(limits.outputBytes) : undefined;
    return {
      change,
      modified,
      notes: [
        ...(merged.unfinished ? [paragraph(UNFINISHED)] : []),
        ...renameWarnings(merged),
        ...(await affectedBranches(project, change)),
        ...(large === undefined ? [] : [fold("Diff", codeBlock(large, "diff"))]),
      ],
    };
  });
}

/** Merge tracking is by whole branches, so FCM merges into a folder only if the source has changed nothing else. */
async function checkAllWithin(project: Project, { base, source }: MergePlan, folder: string): Promise<void> {
  const { changes } = await summarise(project, { base, head: source });
  const outside = changes.find(({ path }) => !isWithin(path, folder));
  if (!outside) return;
  const cause = line`${placeLink(project, source.path)} has changes outside ${code(folder)}, such as ${code(outside.path)}.`;
  throw new CommandError(
    "usage",
    line`${cause} Merge into the whole branch, or use ${code("--custom")} for the folder alone.`,
  );
}
