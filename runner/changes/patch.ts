import type { ChangeOf } from "../../src/changes/change.ts";
import { type Line, line } from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import { limits } from "../../src/limits.ts";
import { patchForDisplay } from "../../src/patches/unwrap-patch.ts";
import { ifShowable } from "../diffs/compare.ts";
import { diffOperations } from "../diffs/diff-operations.ts";
import type { Context } from "../jobs/context.ts";
import { requireBranch } from "../merges/plan-merge.ts";
import { replanPatch } from "../patches/plan-patch.ts";
import { previewPatch } from "../patches/preview-patch.ts";
import { placeLink } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { commitDetails, PreviewMismatch, type Send, type SvnKind, touchedFiles } from "./kind.ts";
import { sendOperations } from "./operations.ts";

type PatchChange = ChangeOf<"patch">;

export const patchKind: SvnKind<PatchChange> = {
  verb: "commit",
  summarise: (project, change) => line`patch ${filesOf(project, change)}.`,
  describeDone: (project, change) => line`patched ${filesOf(project, change)}`,
  details: commitDetails,
  diff,
  touched: touchedFiles,
  replan: (_, project, earlier) => previewPatch(project, requireBranch(project, earlier.target.path), earlier),

  async smallDiff(context: Context, project: Project, change: PatchChange): Promise<string | undefined> {
    const isFew = change.changes.length <= limits.previewDiffFiles;
    return isFew ? ifShowable(diff(context, project, change, limits.previewDiffBytes)) : undefined;
  },

  async commit(_: Context, project: Project, change: PatchChange, send: Send): Promise<number> {
    const plan = await replanPatch(project.repository, change);
    if (!plan) throw new PreviewMismatch("The patch no longer gives what was previewed");
    return sendOperations(project, change.asOf, plan.operations, send);
  },
};

function filesOf(project: Project, { changes, target }: PatchChange): Line {
  return line`${count(changes.length, "file")} in ${placeLink(project, target.path)}`;
}

async function diff(
  _: Context,
  { repository }: Project,
  change: PatchChange,
  maxBytes: number,
): Promise<string | undefined> {
  if (change.skipped.length === 0 && !change.additions?.length) {
    // A mail's encoding would hide the change from whoever reviews it.
    const text = change.base64 === undefined ? patchForDisplay(Buffer.from(change.patch)) : change.patch;
    return Buffer.byteLength(text) > maxBytes ? undefined : text;
  }
  const plan = await replanPatch(repository, change);
  return plan && diffOperations(repository, change.target, plan.operations, maxBytes);
}
