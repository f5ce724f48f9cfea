import type { ChangeOf } from "../../src/changes/change.ts";
import type { Operation } from "../../src/changes/edit.ts";
import { code, type Line, line, paragraph } from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import { planDeletion, planPruning } from "../edits/plan-deletion.ts";
import type { Context } from "../jobs/context.ts";
import { keywordUrl, placeLink } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import type { Replanned, Send, SvnKind } from "./kind.ts";
import { operationsKind, sendOperations } from "./operations.ts";
import { requireNoNewRisk } from "./recheck-deletion.ts";

type BranchDelete = ChangeOf<"branch-delete">;

export const branchDeleteKind: SvnKind<BranchDelete> = {
  ...operationsKind(operationsOf),

  summarise(project: Project, { branches }: BranchDelete): Line {
    const [only, ...others] = branches;
    return line`delete ${only !== undefined && others.length === 0 ? placeLink(project, only) : count(branches.length, "branch", "branches")}.`;
  },

  describeDone(project: Project, { branches }: BranchDelete): Line {
    const [only = "", ...others] = branches;
    return line`deleted ${others.length === 0 ? code(keywordUrl(project, only)) : count(branches.length, "branch", "branches")}`;
  },

  async replan(_: Context, project: Project, earlier: BranchDelete): Promise<Replanned> {
    // A branch that has been committed to is no longer stale, and one created again is not the one that was chosen.
    const branches = earlier.branches
      .flatMap((path) => project.history.branchAt(path) ?? [])
      .filter(({ revisions }) => !earlier.pruning || revisions.every((revision) => revision <= earlier.asOf));
    const { change, notes } = await (earlier.pruning ? planPruning : planDeletion)(project, branches, earlier.message);
    if (change.branches.length > 0) return { change, notes };
    const document = [paragraph("Nothing is left to delete, so the pending change was dropped."), ...notes];
    return { change, notes, empty: { document, result: { changes: [], confirm: null } } };
  },

  losesNewerWork: async () => true,

  async commit(_: Context, project: Project, change: BranchDelete, send: Send): Promise<number> {
    await requireNoNewRisk(project, change);
    return sendOperations(project, change.asOf, operationsOf(change), send);
  },
};

function operationsOf({ branches }: BranchDelete): Operation[] {
  return branches.map((path) => ({ do: "delete", path }));
}
