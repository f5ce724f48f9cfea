import type { ChangeOf, MergeRequest } from "../../src/changes/change.ts";
import { resultOf } from "../../src/changes/result-of.ts";
import { line, next, paragraph } from "../../src/document/document.ts";
import type { Branch } from "../../src/history/branch.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import { placeLink, typedPlace } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { basisOf } from "../repositories/project.ts";
import { planMerge, requireBranch, rereadRecords } from "./plan-merge.ts";
import { type MergeDraft, type MergePreview, previewMerge } from "./preview-merge.ts";

export interface WantedMerge extends Pick<MergeDraft, "message" | "resolutions"> {
  target: Branch;
  request: MergeRequest;
  showDiff?: boolean;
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
  const { target, request, message, resolutions, showDiff } = wanted;
  const basis = basisOf(project);
  const plan = planMerge(project, request, target.path, basis.asOf);
  const draft = { ...basis, ...plan, kind: "merge" as const, message, resolutions };
  if (request.mode === "fixed" || plan.available.length > 0) return previewMerge(context, project, draft, showDiff);
  return { change: { ...draft, changes: [], conflicts: [], resolutions: [] }, notes: [], modified: false };
}

export function nothingToMerge(project: Project, change: ChangeOf<"merge">): Outcome {
  const { source, target, request, available } = change;
  const into = placeLink(project, target.path);
  const reason =
    request.mode === "automatic" && available.length === 0
      ? line`${into} already has every revision of ${placeLink(project, source.path)}`
      : line`it would not change ${into}`;
  const child = project.history.branchAt(target.path)?.kind === "trunk" ? source : target;
  return {
    document: [
      paragraph(line`Nothing to merge: ${reason}.`),
      next("To see its merges", `branch-info ${typedPlace(project, child.path)}`),
    ],
    result: resultOf(change, null),
  };
}
