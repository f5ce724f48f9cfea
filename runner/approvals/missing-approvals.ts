import type { Change, FileChange } from "../../src/changes/change.ts";
import { foldersAbove, inside, isWithin, joinPath, relativeTo } from "../../src/conventions/paths.ts";
import { code, firstFew, type Line, line } from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import { type Branch, lastChanged, locationOf } from "../../src/history/branch.ts";
import { lineFor, type OwnersFile, type OwnersLine, parseOwners, userCalled } from "../../src/landing/owners.ts";
import { limits } from "../../src/limits.ts";
import { everyone, personCalled } from "../config/people.ts";
import type { Context } from "../jobs/context.ts";
import { keywordUrl } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import type { ProtectedBranch } from "../rules/rules.ts";

const FILES_SHOWN = 3;

/** Something under review, whether a branch or a pending change. */
export interface ReviewSubject {
  /** What a sentence calls it. */
  name: Line;
  protectedTargets: ProtectedBranch[];
  /** Those whose approval counts. */
  approvers: string[];
  authors: string[];
  changesTo(branch: Branch): Promise<FileChange[]>;
  writersOf(path: string): string[];
}

/** A sentence for each approval that the rules still ask for. */
export async function describeMissingApprovals(
  context: Context,
  project: Project,
  review: ReviewSubject,
): Promise<Line[]> {
  const { name, protectedTargets, approvers } = review;
  const short = Math.max(0, ...protectedTargets.map(({ rules }) => rules.approvals)) - approvers.length;
  const more = approvers.length > 0 ? "more approval" : "approval";
  const missing = short > 0 ? [line`${name} needs ${count(short, more)}.`] : [];
  for (const { branch: place, rules } of protectedTargets) {
    // A branch that the change itself makes has no owners yet.
    const branch = project.history.branchAt(place.path);
    if (!branch) continue;
    for (const file of rules.owners) missing.push(...(await missingOwners(context, project, review, branch, file)));
  }
  return missing;
}

async function missingOwners(
  { config }: Context,
  project: Project,
  review: ReviewSubject,
  branch: Branch,
  fileName: string,
): Promise<Line[]> {
  const [file, changes] = await Promise.all([readOwners(project, branch, fileName), review.changesTo(branch)]);
  if (!file) {
    if (changes.some(({ path, action }) => path === fileName && action === "added")) return [];
    const where = code(keywordUrl(project, branch.path));
    return [line`The owners file ${code(fileName)} is not in ${where}. Add it first, or have the rule corrected.`];
  }
  const users = everyone(config).map(({ id }) => id);
  const ownersOn = (found: OwnersLine): string[] => found.owners.map((owner) => userCalled(owner, users) ?? owner);
  const byLine = Map.groupBy(await pathsToOwn(project, branch, changes), (path) => lineFor(file, path));
  return Array.from(byLine).flatMap(([found, paths]) => {
    const owners = found ? ownersOn(found) : [];
    if (owners.length === 0 || owners.some((owner) => review.approvers.includes(owner))) return [];
    const unsigned = paths.filter((path) => {
      const writers = review.writersOf(path);
      return writers.length === 0 || !writers.every((writer) => owners.includes(writer));
    });
    if (unsigned.length === 0) return [];
    const files = firstFew(unsigned, (path) => code(path || "."), FILES_SHOWN);
    const able = owners.filter((owner) => personCalled(config, owner) && !review.authors.includes(owner));
    const stuck =
      able.length > 0
        ? ""
        : " No owner can give it, since each is an author or is unknown to the bot. It is enough that one makes the last edit to each file.";
    return [line`${review.name} needs the approval of ${oneOf(able.length > 0 ? able : owners)} for ${files}.${stuck}`];
  });
}

function oneOf(people: string[]): string {
  return people.length > 1 ? `one of ${people.slice(0, -1).join(", ")} or ${people.at(-1)}` : people.join();
}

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
async function pathsToOwn({ repository }: Project, branch: Branch, changes: FileChange[]): Promise<string[]> {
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
