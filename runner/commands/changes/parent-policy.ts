import type { MergeRequest } from "../../../src/changes/merge.ts";
import { CommandError } from "../../../src/command-error.ts";
import { code, line, next } from "../../../src/document/document.ts";
import { type Branch, lastChanged, lineageOf } from "../../../src/history/branch.ts";
import { branchLink, typedPlace } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";

/** Enforces `merge_from_parent = false`. Picks are let through, because they are how a fix reaches a release. */
export function checkParentPolicy(project: Project, request: MergeRequest, target: Branch): void {
  if (project.settings.merge_from_parent || target.kind !== "branch") return;
  if (request.mode === "fixed" && (request.picks || request.base.revision > request.source.revision)) return;
  const path = request.mode === "fixed" ? request.source.path : request.source;
  const [, ...ancestors] = lineageOf(lastChanged(target));
  const ancestor = ancestors.find(({ branch }) => branch.path === path && branch.path !== target.path);
  if (!ancestor) return;
  const rule = line`${code(project.name)} does not allow merging ${branchLink(project, ancestor.branch)} into a branch that was made from it (${code("merge_from_parent = false")}).`;
  throw new CommandError(
    "forbidden",
    rule,
    next("To carry the work to a new branch instead", `branch-rebase ${typedPlace(project, target.path)}`),
  );
}
