import type { Change, FileChange } from "../../src/changes/change.ts";
import { inside } from "../../src/conventions/location.ts";
import { foldersAbove, isWithin, joinPath, relativeTo } from "../../src/conventions/paths.ts";
import { type Branch, lastChanged, locationOf } from "../../src/history/branch.ts";
import { type OwnersFile, parseOwners } from "../../src/landing/owners.ts";
import { limits } from "../../src/limits.ts";
import type { Project } from "../repositories/project.ts";

/** An owners file as the branch has it now. Nothing, if it has no such file. */
export async function readOwners(
  { repository }: Project,
  branch: Branch,
  name: string,
): Promise<OwnersFile | undefined> {
  const top = locationOf(lastChanged(branch));
  if (!(await repository.tree(top)).includes(name)) return undefined;
  return parseOwners(await repository.contents(inside(top, name), limits.outputBytes));
}

/** What a change does to one of the branches that it writes, relative to that branch. */
export async function changesTo({ repository }: Project, branch: Branch, change: Change): Promise<FileChange[]> {
  if (change.kind === "merge" || change.kind === "patch") return change.changes;
  if (change.kind !== "edit") return [{ path: "", action: "deleted" }];
  const changes = change.operations.map(async (operation): Promise<FileChange[]> => {
    const inside = isWithin(operation.path, branch.path);
    if (!inside && !isWithin(branch.path, operation.path)) return [];
    const path = inside ? relativeTo(operation.path, branch.path) : "";
    if (operation.do === "delete") return [{ path, action: "deleted" }];
    if (operation.do !== "copy") return [{ path, action: operation.do === "mkdir" ? "added" : "modified" }];
    const isFolder = (await repository.info(operation.from))?.kind === "dir";
    const below = isFolder ? await repository.tree(operation.from) : [];
    return ["", ...below].map((each) => ({ path: joinPath(path, each).slice(1), action: "added" }));
  });
  return (await Promise.all(changes)).flat();
}

/**
 * The paths to find owners for, as `lineFor` takes them. A folder that comes or goes is represented by its files, so
 * one is listed only if it is empty or its properties change.
 */
export async function pathsToOwn({ repository }: Project, branch: Branch, changes: FileChange[]): Promise<string[]> {
  const tree = await repository.tree(locationOf(lastChanged(branch)));
  const holders = (path: string): string[] => ["", ...foldersAbove(path).map((folder) => folder.slice(1))];
  const removed = new Set(changes.flatMap(({ path, action }) => (/deleted|replaced/.test(action) ? path : [])));
  const lost = tree
    .map((path) => ({ path: path.replace(/\/$/, ""), action: "deleted" }))
    .filter(({ path }) => holders(path).some((folder) => removed.has(folder)));
  const all = [...changes, ...lost];
  const filled = new Set(all.flatMap(({ path }) => holders(path)));
  const folders = new Set(tree.filter((path) => path.endsWith("/")));
  const paths = all
    .filter(({ path, action }) => action === "modified" || !filled.has(path))
    .map(({ path }) => (folders.has(`${path}/`) ? `${path}/` : path.replace(/^\.$/, "")));
  return [...new Set(paths)];
}
