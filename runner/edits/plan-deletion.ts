import type { ChangeOf, Warned } from "../../src/changes/change.ts";
import { deletedRecord } from "../../src/conventions/log-messages.ts";
import { type Block, joinLines, line, paragraph, strong, table } from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import type { Branch } from "../../src/history/branch.ts";
import { childrenOf } from "../../src/history/branch-facts.ts";
import { limits } from "../../src/limits.ts";
import { type Context, countProgress } from "../jobs/context.ts";
import {
  deletionRiskFinder,
  describeRisk,
  describeUnmerged,
  type Risk,
  risksOfDeleting,
} from "../merge-status/by-contents.ts";
import { estimateByLog } from "../merge-status/by-log.ts";
import { branchLink } from "../places/names.ts";
import { foldIfLong, revisionsTable } from "../places/tables.ts";
import { basisOf, type Project } from "../repositories/project.ts";

export interface Deletion {
  change: ChangeOf<"branch-delete">;
  notes: Block[];
}

/** Plans the deletion of branches, and warns of whatever it would lose. */
export async function planDeletion(project: Project, branches: readonly Branch[], message = ""): Promise<Deletion> {
  const change = deletionOf(basisOf(project), branches, message);
  const { warned, notes } = await warnOfDeleting(project, change.branches);
  return { change: { ...change, safe: warned.length === 0, warned }, notes };
}

/** Plans the deletion of those candidates that are safe to delete, in order. `left` were over the limit. */
export async function planPruning(
  project: Project,
  candidates: readonly Branch[],
  message = "",
  progress?: Context["progress"],
): Promise<Deletion & { left: number }> {
  const basis = basisOf(project);
  const childless = candidates.filter((branch) => childrenOf(project.history, branch).length === 0);
  const assess = deletionRiskFinder(
    project,
    childless.map(({ path }) => path),
  );
  const [waiting, cleared, kept]: [Branch[], Branch[], Risk[]] = [[...candidates], [], []];
  const noteDone = countProgress(progress, "Comparing the branches' contents", candidates.length);
  while (waiting.length > 0 && cleared.length < limits.branchesPerPrune) {
    const batch = waiting.splice(0, limits.branchesPerPrune - cleared.length);
    const risks = await Promise.all(batch.map((branch) => assess(branch).finally(noteDone)));
    cleared.push(...batch.filter((_, index) => !risks[index]));
    kept.push(...risks.filter((risk) => risk !== undefined));
  }
  const rows = kept.map((risk) => [branchLink(project, risk.branch), describeRisk(project, risk)]);
  return {
    change: { ...deletionOf(basis, cleared, message), pruning: true },
    notes: foldIfLong(`${count(rows.length, "branch", "branches")} kept`, table(["Kept", "Why"], rows), rows.length),
    left: waiting.length,
  };
}

/** The warnings for a preview that deletes these paths, and a record of them for `confirm`. */
export async function warnOfDeleting(
  project: Project,
  paths: readonly string[],
): Promise<{ warned: Warned[]; notes: Block[] }> {
  const risks = await risksOfDeleting(project, paths);
  const estimate = estimateByLog(project);
  const notes: Block[] = [];
  for (const risk of risks) {
    const unmerged = risk.work ? await estimate.unmergedWork(risk.branch) : [];
    const revisions = unmerged.filter(({ branch }) => branch.project === risk.branch.project);
    notes.push(...warnings(project, risk, new Set(revisions.map(({ revision }) => revision))));
  }
  return {
    warned: risks.map(({ branch, work, children }) => ({
      branch: branch.path,
      work: work !== undefined,
      children: children.length > 0,
    })),
    notes,
  };
}

function deletionOf(
  basis: ReturnType<typeof basisOf>,
  toDelete: readonly Branch[],
  message: string,
): Deletion["change"] {
  const branches = toDelete.map(({ path }) => path);
  return {
    ...basis,
    kind: "branch-delete",
    branches,
    safe: true,
    pruning: false,
    message,
    record: branches.map(deletedRecord).join(""),
    changes: branches.map((path) => ({ path, action: "deleted" })),
  };
}

/** Comparing contents finds one missing change. The log adds the other unmerged `revisions`, where it knows of them. */
function warnings(project: Project, { branch, work, children }: Risk, revisions: ReadonlySet<number>): Block[] {
  const warn = line`${strong("Warning:")} ${branchLink(project, branch)} has`;
  const amount = revisions.size > 0 ? `${count(revisions.size, "revision")} of unmerged work` : "unmerged work";
  const names = joinLines(
    children.map((child) => branchLink(project, child)),
    ", ",
  );
  return [
    ...(work ? [paragraph(line`${warn} ${amount}. ${describeUnmerged(project, work)}`)] : []),
    ...revisionsTable(project, [...revisions]),
    ...(children.length > 0
      ? [
          paragraph(
            line`${warn} ${count(children.length, "live child", "live children")}, left with no parent to merge into: ${names}.`,
          ),
        ]
      : []),
  ];
}
