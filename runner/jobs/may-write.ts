import { type Change, copiesMadeBy, targetsOf } from "../../src/changes/change.ts";
import { roleToWrite } from "../../src/conventions/branch-name.ts";
import { segmentsOf } from "../../src/conventions/paths.ts";
import type { History } from "../../src/history/history.ts";
import { atLeast, type Role } from "../../src/roles.ts";
import { type ProjectSettings, releaseMatcher } from "../config/schema.ts";
import type { Project } from "../repositories/project.ts";
import type { Context } from "./context.ts";

export function mayWrite(context: Context, project: Project, change: Change): boolean {
  return refusedPath(context, project, change) === undefined;
}

export function refusedPath(context: Context, project: Project, change: Change): string | undefined {
  const paths = [...targetsOf(change), ...copiesMadeBy(project.history, change)];
  return paths.find((path) => !mayWritePath(context, project, path, removes(change, path)));
}

export function mayWritePath({ access, person }: Context, project: Project, path: string, removing: boolean): boolean {
  const { history } = project;
  const placement = history.place(path);
  const branch = history.branchAt(path);
  const [holder, ...nested] = access.projectsUnder(project, path);
  const needed: Role = roleToWrite({
    person: person.id,
    placement,
    creator: branch && history.commit(branch.created).author,
    release: isInRelease(history, (holder ?? project).settings, path),
    removesBranch: removing && placement?.path === path,
  });
  return holder !== undefined && [holder, ...nested].every((each) => atLeast(access.roleIn(each), needed));
}

/** If no branch exists there yet, adding a file would turn its top folder into one, so that name is tested too. */
export function isInRelease(history: History, settings: ProjectSettings, path: string): boolean {
  const placement = history.place(path);
  if (placement?.kind !== "branch") return false;
  const [top = ""] = segmentsOf(placement.name);
  return [placement.name, ...(history.branchAt(path) ? [] : [top])].some(releaseMatcher(settings));
}

function removes(change: Change, path: string): boolean {
  if (change.kind !== "edit") return change.kind === "branch-delete";
  return change.operations.some((operation) => operation.do === "delete" && operation.path === path);
}
