import { setImmediate as nextTurn } from "node:timers/promises";
import type { MergeRequest } from "../../../src/changes/change.ts";
import type { Branch } from "../../../src/history/branch.ts";
import type { Context } from "../../jobs/context.ts";
import type { Project } from "../../repositories/project.ts";
import { styleOf } from "../../styles/style-of.ts";
import { SvnError } from "../../svn/svn-error.ts";
import { affectedBranches } from "../affected-branches.ts";
import { MergeSides } from "../merge-sides.ts";
import { planMerge } from "../plan-merge.ts";
import { type MergeDraft, type MergePreview, renameWarnings } from "../preview-merge.ts";
import { forecast } from "./forecast.ts";
import { foreseeMerge } from "./foresee-merge.ts";

/** Previews a clean merge with no working copy, or gives nothing. `confirm` runs it for real, and refuses if it differs. */
export async function previewForeseen(
  context: Context,
  project: Project,
  draft: MergeDraft,
  needsDiff = false,
): Promise<MergePreview | undefined> {
  const expected = isOrdinary(project, draft.request) && draft.available.length > 0 && forecast(project.history, draft);
  if (!expected) return undefined;
  for (const { path } of [draft.base, draft.source, draft.target]) context.access.requireOver(project, path, "reader");
  context.progress("Comparing");
  const foreseen = await foreseeMerge(project, draft, expected).catch(leaveToTheMerge);
  if (!foreseen || (needsDiff && foreseen.diff === undefined)) return undefined;

  const { changes, diff, locks } = foreseen;
  const clean = { changes, conflicts: [], resolutions: [] };
  const change = { ...draft, ...clean, dropped: [], diff };
  // Each of these takes a while in a large merge, and other people's jobs share the event loop.
  await nextTurn();
  const warnings = renameWarnings({ ...clean, sides: new MergeSides(project, draft) });
  await nextTurn();
  return {
    change,
    foreseen: { locks },
    modified: true,
    notes: [...warnings, ...(await affectedBranches(project, change))],
  };
}

/** Whether the log suggests that no working copy will be needed. */
export async function looksForeseeable(project: Project, request: MergeRequest, target: Branch): Promise<boolean> {
  if (!isOrdinary(project, request)) return false;
  const { history } = project;
  return forecast(history, await planMerge(project, request, target.path, history.head)) !== undefined;
}

/** FCM's automatic merge of a whole branch, which is one `svn merge` of two URLs. */
function isOrdinary(project: Project, request: MergeRequest): boolean {
  if (request.mode !== "automatic" || styleOf(project).svnTracks) return false;
  return request.folder === undefined && !request.recordOnly && !request.again;
}

/** The real merge meets the same trouble, and knows best what to say of it. */
function leaveToTheMerge(error: unknown): undefined {
  if (error instanceof SvnError) return undefined;
  throw error;
}
