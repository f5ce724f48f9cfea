import type { ChangeOf } from "../../src/changes/change.ts";
import { deletedRecord } from "../../src/conventions/log-messages.ts";
import { type Block, joinLines, line, paragraph, strong } from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import type { Branch } from "../../src/history/branch.ts";
import { branchLink } from "../places/names.ts";
import { revisionsTable } from "../places/tables.ts";
import type { Project } from "../repositories/project.ts";
import { basisOf } from "../repositories/project.ts";
import { type Risk, risksOfDeleting } from "../survey/survey.ts";

export interface Deletion {
  change: ChangeOf<"branch-delete">;
  notes: Block[];
}

/** Plans the deletion of branches. Pruning leaves out those that are not safe to delete, and anything else warns. */
export async function planDeletion(
  project: Project,
  wanted: readonly Branch[],
  { message, pruning }: Pick<Deletion["change"], "message" | "pruning">,
): Promise<Deletion> {
  const basis = basisOf(project);
  const risks = await risksOfDeleting(project, wanted);
  const branches = wanted
    .filter((branch) => !pruning || !risks.some((risk) => risk.branch === branch))
    .map(({ path }) => path);
  const change = {
    ...basis,
    kind: "branch-delete" as const,
    branches,
    safe: pruning || risks.length === 0,
    pruning,
    message,
    record: branches.map(deletedRecord).join(""),
    changes: branches.map((path) => ({ path, action: "deleted" as const })),
  };
  if (!pruning) return { change, notes: risks.flatMap((risk) => warnings(project, risk)) };
  const kept = joinLines(
    risks.map(({ branch }) => branchLink(project, branch)),
    ", ",
  );
  return { change, notes: risks.length > 0 ? [paragraph(line`No longer safe to delete, so left out: ${kept}.`)] : [] };
}

export function warnings(project: Project, { branch, unmerged, children }: Risk): Block[] {
  const warn = line`${strong("Warning:")} ${branchLink(project, branch)} has`;
  const revisions = unmerged.map(({ revision }) => revision);
  const names = joinLines(
    children.map((child) => branchLink(project, child)),
    ", ",
  );
  return [
    ...(revisions.length > 0
      ? [paragraph(line`${warn} ${count(revisions.length, "revision")} of unmerged work.`)]
      : []),
    ...revisionsTable(project, revisions),
    ...(children.length > 0
      ? [
          paragraph(
            line`${warn} ${count(children.length, "live child", "live children")}, left with no parent to merge into: ${names}.`,
          ),
        ]
      : []),
  ];
}
