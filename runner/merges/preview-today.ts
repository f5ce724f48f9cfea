import { type MergeRequest, trackedThrough } from "../../src/changes/change.ts";
import { resultOf } from "../../src/changes/result-of.ts";
import { standingAdditions } from "../../src/changes/standing-additions.ts";
import { CommandError } from "../../src/command-error.ts";
import type { Location } from "../../src/conventions/location.ts";
import { isWithin, joinPath } from "../../src/conventions/paths.ts";
import { type Block, code, line, next, paragraph } from "../../src/document/document.ts";
import type { Branch } from "../../src/history/branch.ts";
import { isBackward } from "../../src/history/picks.ts";
import { summarise } from "../diffs/compare.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import { placeLink, revisionLinks, typedPlace } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { basisOf } from "../repositories/project.ts";
import { previewForeseen } from "./foresee/preview-foreseen.ts";
import { reversalNotice } from "./merge-again.ts";
import { type MergePlan, planMerge, requireBranch, rereadRecords } from "./plan-merge.ts";
import { type MergeDraft, type MergePreview, previewMerge } from "./preview-merge.ts";

const PICK_SKIPPED = ". Subversion skips a revision that is recorded as merged, and undoes only one that is";

export interface WantedMerge extends Pick<MergeDraft, "message" | "resolutions" | "additions"> {
  target: Branch;
  request: MergeRequest;
  showDiff?: boolean;
  /** Whether a clean merge may be previewed without running it. */
  foresee?: boolean;
}

/** Plans a merge on today's history, and runs it if there is anything to merge. */
export async function previewToday(context: Context, project: Project, wanted: WantedMerge): Promise<MergePreview> {
  const { target, request } = wanted;
  if (request.mode === "fixed") return planAndRun(context, project, wanted);
  // Records are seldom edited, so the merge starts while they are read again.
  const { edits } = project.history;
  const source = requireBranch(project, request.source, request.asOf);
  const early = planAndRun(context, project, wanted);
  await Promise.all([rereadRecords(project, source, target), Promise.allSettled([early])]);
  return project.history.edits === edits ? early : planAndRun(context, project, wanted);
}

async function planAndRun(context: Context, project: Project, wanted: WantedMerge): Promise<MergePreview> {
  const { target, request, message, resolutions } = wanted;
  const basis = basisOf(project);
  const plan = await planMerge(project, request, target.path, basis.asOf);
  const additions = standingAdditions(project.history, wanted.additions, [plan.target, plan.source]);
  const draft = { ...basis, ...plan, kind: "merge" as const, message, resolutions, additions };
  const [preview, reversals, skipped] = await Promise.all([
    run(context, project, draft, wanted),
    reversalNotice(project, plan),
    skippedNotice(project, plan),
  ]);
  return { ...preview, notes: [...reversals, ...skipped, ...preview.notes] };
}

/** A range can take in revisions that were merged or blocked before, and `svn` passes over those in silence. */
async function skippedNotice(project: Project, { request, source, target, available }: MergePlan): Promise<Block[]> {
  if (request.mode !== "fixed" || !request.picks || request.picks.some(isBackward) || available.length < 2) return [];
  const inside = (side: Location): Location => ({ ...side, path: joinPath(side.path, request.folder ?? "") });
  const merged = new Set(await project.repository.revisions("merged", inside(source), inside(target)));
  const eligible =
    merged.size > 0 ? await project.repository.revisions("eligible", inside(source), inside(target)) : [];
  // One that was merged in part is on both lists.
  const skipped = available.filter((revision) => merged.has(revision) && !eligible.includes(revision)).reverse();
  if (skipped.length === 0) return [];
  const into = placeLink(project, target.path);
  return [paragraph(line`Subversion skips ${revisionLinks(project, skipped)}, which ${into} has merged or blocked.`)];
}

async function run(context: Context, project: Project, draft: MergeDraft, wanted: WantedMerge): Promise<MergePreview> {
  const { request, available } = draft;
  const { showDiff, foresee } = wanted;
  const foreseen = foresee ? await previewForeseen(context, project, draft, showDiff) : undefined;
  if (foreseen) return foreseen;
  if (request.mode === "automatic" && request.folder !== undefined && available.length > 0)
    await checkAllWithin(project, draft, request.folder);
  if (request.mode === "fixed" || available.length > 0) return previewMerge(context, project, draft, showDiff);
  if (trackedThrough(request) !== undefined) {
    // A file or folder with `svn:mergeinfo` of its own can lack a revision that the branch as a whole has.
    const preview = await previewMerge(context, project, draft, showDiff);
    if (preview.change.changes.length + preview.change.conflicts.length > 0) return preview;
  }
  return { change: { ...draft, changes: [], conflicts: [], resolutions: [], dropped: [] }, notes: [], modified: false };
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

export function nothingToMerge(project: Project, { change, notes }: Omit<MergePreview, "modified">): Outcome {
  const { source, target, request, available } = change;
  const into = placeLink(project, target.path);
  const reason =
    request.mode === "automatic" && available.length === 0
      ? notes.length > 0
        ? line`${placeLink(project, source.path)} has no new revision for ${into}`
        : line`${into} already has every revision of ${placeLink(project, source.path)}`
      : line`it would not change ${into}${request.mode === "fixed" && request.picks ? PICK_SKIPPED : ""}`;
  const child = project.history.branchAt(target.path)?.kind === "trunk" ? source : target;
  return {
    document: [
      paragraph(line`Nothing to merge: ${reason}.`),
      ...(notes.some(({ kind }) => kind === "next")
        ? notes
        : [next("To see its merges", `branch-info ${typedPlace(project, child.path)}`)]),
    ],
    result: resultOf(change, null),
  };
}
