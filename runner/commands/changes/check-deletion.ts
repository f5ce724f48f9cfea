import { type ChangeOf, targetsOf, type Warned } from "../../../src/changes/change.ts";
import { line } from "../../../src/document/document.ts";
import { outOfDate } from "../../pending/write-change.ts";
import { branchLink } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";
import { risksOfDeleting } from "../../survey/risks.ts";

type Deleting = ChangeOf<"branch-delete" | "edit">;

/** Refuses a deletion that has gained a risk which its preview did not warn of. */
export async function checkDeletion(project: Project, change: Deleting): Promise<void> {
  const warned = warningsShown(change);
  if (!warned) return;
  const checked = project.history.head;
  await refuseNewRisk(project, change, warned);
  // Comparing takes a while, and the branch that holds the work may have changed meanwhile.
  const history = await project.repository.index.fresh();
  if (history.head !== checked) await refuseNewRisk({ ...project, history }, change, warned);
}

/** A stored change may have no record of its warnings. One that is not `safe` did show some. */
function warningsShown(change: Deleting): Warned[] | undefined {
  if (change.kind === "branch-delete") return change.warned ?? (change.safe ? [] : undefined);
  return change.edit.do === "delete" ? (change.warned ?? []) : undefined;
}

async function refuseNewRisk(project: Project, change: Deleting, warned: Warned[]): Promise<void> {
  for (const { branch, work, children } of await risksOfDeleting(project, targetsOf(change))) {
    const shown = warned.find((each) => each.branch === branch.path);
    const what = work && !shown?.work ? "unmerged work" : children.length > 0 && !shown?.children && "a live child";
    if (what) throw outOfDate(line`${branchLink(project, branch)} now has ${what}`);
  }
}
