import type { Change, ChangeOf } from "../../src/changes/change.ts";
import { type Block, code, joinLines, line, paragraph } from "../../src/document/document.ts";
import { planDeletion, planPruning } from "../edits/plan-deletion.ts";
import { planEdit } from "../edits/plan-edit.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import { lostAdditions } from "../landing/describe-additions.ts";
import { leadOf, withChecks } from "../landing/describe-checks.ts";
import { startChecks } from "../landing/start-checks.ts";
import { withNewerWork } from "../merges/plan-carry.ts";
import { requireBranch } from "../merges/plan-merge.ts";
import { nothingToMerge, previewToday } from "../merges/preview-today.ts";
import { previewPatch } from "../patches/preview-patch.ts";
import { amend, type OpenPending } from "./pending.ts";
import { hasConflicts } from "./preview.ts";
import { redoPush } from "./redo-push.ts";

/** Leaves the change pending as it has been previewed again, and shows it. */
type Amend = (change: Change, notes: Block[]) => Promise<Outcome>;

/** Previews a pending change again, as the repository is today. With `check`, its checks start too. */
export async function updatePending(
  context: Context,
  open: OpenPending,
  change: Change,
  { check }: { check: boolean },
): Promise<Outcome> {
  const { project, pending } = open;

  async function leave(updated: Change, notes: Block[]): Promise<Outcome> {
    const all = [...lostAdditions(change, updated), ...notes];
    if (!check || hasConflicts(updated)) return amend(context, open, updated, all);
    const runs = await startChecks(context, project, { ...pending, change: updated });
    return withChecks(context, await amend(context, open, updated, all), runs, leadOf(project, updated, runs));
  }

  switch (change.kind) {
    case "merge":
      return updateMerge(context, open, change, leave);
    case "branch-delete":
      return updateDeletion(context, open, change);
    case "patch": {
      const updated = await previewPatch(project, requireBranch(project, change.target.path), change);
      return leave(updated.change, updated.notes);
    }
    case "edit": {
      const updated = await planEdit(context, project, change.edit, change);
      return leave(updated.change, updated.notes);
    }
    case "push":
      return redoPush(context, open, change);
    case "branch-create":
      throw new Error("A new branch is never left pending.");
  }
}

async function updateMerge(
  context: Context,
  open: OpenPending,
  earlier: ChangeOf<"merge">,
  leave: Amend,
): Promise<Outcome> {
  const { project, pending } = open;
  const target = requireBranch(project, earlier.target.path);
  const request = await withNewerWork(project, earlier.request, target);
  const { change, notes, modified } = await previewToday(context, project, { ...earlier, request, target });
  if (!modified) return { ...nothingToMerge(project, { change, notes }), dropPending: pending };
  const kept = new Set(change.resolutions.map(({ path }) => path));
  const lost = earlier.resolutions.filter(({ path }) => !kept.has(path));
  const names = joinLines(
    lost.map(({ path }) => code(path)),
    ", ",
  );
  const notice = paragraph(
    line`These files have changed since they were resolved, so their resolutions no longer hold: ${names}.`,
  );
  return leave(change, lost.length > 0 ? [notice, ...notes] : notes);
}

async function updateDeletion(
  context: Context,
  open: OpenPending,
  earlier: ChangeOf<"branch-delete">,
): Promise<Outcome> {
  const { project, pending } = open;
  // A branch that has been committed to is no longer stale, and one created again is not the one that was chosen.
  const branches = earlier.branches
    .flatMap((path) => project.history.branchAt(path) ?? [])
    .filter(({ revisions }) => !earlier.pruning || revisions.every((revision) => revision <= earlier.asOf));
  const { change, notes } = await (earlier.pruning ? planPruning : planDeletion)(project, branches, earlier.message);
  if (change.branches.length > 0) return amend(context, open, change, notes);
  return {
    document: [paragraph("Nothing is left to delete, so the pending change was dropped."), ...notes],
    result: { changes: [], confirm: null },
    dropPending: pending,
  };
}
