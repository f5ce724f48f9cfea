import { type Change, targetsOf, type Warned } from "../../src/changes/change.ts";
import { line } from "../../src/document/document.ts";
import { branchesWithin, mergeTargetsOf, risksOfDeleting } from "../merge-status/by-contents.ts";
import { branchLink } from "../places/names.ts";
import { type Project, refreshed } from "../repositories/project.ts";
import { PreviewMismatch } from "./kind.ts";

/** The branches that may hold a deleted branch's work. They are locked too, so that no other job removes that work. */
export function pathsReliedOn(project: Project, change: Change): string[] {
  if (!warningsShown(change)) return [];
  const toDelete = branchesWithin(project, targetsOf(change));
  return toDelete.flatMap((branch) => mergeTargetsOf(project, branch)).map(({ path }) => path);
}

/** Refuses a deletion that has gained a risk which its preview did not warn of. */
export async function requireNoNewRisk(project: Project, change: Change): Promise<void> {
  const warned = warningsShown(change);
  if (!warned) return;
  const checked = project.history.head;
  await requireWarned(project, change, warned);
  // Comparing takes a while, and the lock does not stop people who commit with `svn`.
  const latest = await refreshed(project);
  if (latest.history.head !== checked) await requireWarned(latest, change, warned);
}

/** A change from an earlier release has no list of its warnings. If it is not `safe`, it did show some. */
function warningsShown(change: Change): Warned[] | undefined {
  if (change.kind === "branch-delete") return change.warned ?? (change.safe ? [] : undefined);
  return change.kind === "edit" && change.edit.do === "delete" ? (change.warned ?? []) : undefined;
}

async function requireWarned(project: Project, change: Change, warned: Warned[]): Promise<void> {
  for (const { branch, work, children } of await risksOfDeleting(project, targetsOf(change))) {
    const shown = warned.find((each) => each.branch === branch.path);
    const what = work && !shown?.work ? "unmerged work" : children.length > 0 && !shown?.children && "a live child";
    if (what) throw new PreviewMismatch(line`${branchLink(project, branch)} now has ${what}`);
  }
}
