import type { ChangeOf, FileChange } from "../../src/changes/change.ts";
import { type Edit, type Operation, pathsOf } from "../../src/changes/edit.ts";
import { CommandError } from "../../src/command-error.ts";
import { foldersAbove, isWithin, type Location, relativeTo } from "../../src/conventions/paths.ts";
import { type Block, code, codeBlock, line, next, paragraph } from "../../src/document/document.ts";
import { limits } from "../../src/limits.ts";
import { storedLineEnd, withLineEnd } from "../../src/patches/file-format.ts";
import { checkPropertyName, propertyValue } from "../../src/patches/property-value.ts";
import type { Context } from "../jobs/context.ts";
import { kindAt, requireKind } from "../places/find-place.ts";
import { keywordUrl, typedPlace } from "../places/names.ts";
import { basisOf, type Project } from "../repositories/project.ts";
import { warnOfDeleting } from "./plan-deletion.ts";

const ACTIONS = {
  copy: "added",
  mkdir: "added",
  delete: "deleted",
  put: "modified",
  propset: "modified",
  propdel: "modified",
} as const;

/** Checks an edit against the repository as it is today, and works out its commit. */
export async function planEdit(
  { access }: Context,
  project: Project,
  edit: Edit,
  { message, record }: Pick<ChangeOf<"edit">, "message" | "record">,
): Promise<{ change: ChangeOf<"edit">; notes: Block[] }> {
  const basis = basisOf(project);
  for (const path of pathsOf(edit)) access.requireOver(project, path, "developer");
  if (edit.do === "copy") access.requireOver(project, edit.from.path, "reader");
  const operations = await operationsFor(project, edit, basis.asOf);
  const change = {
    ...basis,
    kind: "edit" as const,
    edit,
    operations,
    message,
    record,
    changes: changesOf(project, operations),
  };
  if (edit.do === "propset") return { change, notes: [paragraph("The new value is:"), codeBlock(edit.value)] };
  if (edit.do !== "delete") return { change, notes: [] };
  const { warned, notes } = await warnOfDeleting(project, edit.paths);
  return { change: { ...change, warned }, notes };
}

async function operationsFor(project: Project, edit: Edit, revision: number): Promise<Operation[]> {
  switch (edit.do) {
    case "copy":
      await requireKind(project, edit.from);
      return [
        ...(await requireFreePaths(project, [edit.to], edit.parents, revision)),
        { do: "copy", path: edit.to, from: edit.from },
      ];
    case "move": {
      if (isWithin(edit.to, edit.from)) throw new CommandError("usage", "A path cannot be moved into itself.");
      const copy = await operationsFor(project, { ...edit, do: "copy", from: { path: edit.from, revision } }, revision);
      return [...copy, { do: "delete", path: edit.from }];
    }
    case "mkdir": {
      const parents = await requireFreePaths(project, edit.paths, edit.parents, revision);
      return [...new Set([...parents.map(({ path }) => path), ...edit.paths])]
        .sort()
        .map((path) => ({ do: "mkdir", path }));
    }
    case "delete": {
      if (edit.paths.includes("/")) throw new CommandError("usage", "The root of a repository cannot be deleted.");
      for (const path of edit.paths) await requireKind(project, { path, revision });
      const deleted = new Set(edit.paths);
      const tops = edit.paths.filter((path) => !foldersAbove(path).some((folder) => deleted.has(folder)));
      return tops.map((path) => ({ do: "delete", path }));
    }
    case "propset":
    case "propdel":
      return propertyOperations(project, edit, { path: edit.path, revision });
  }
}

/** Refuses paths that exist, and gives the folders that must be made above them. */
async function requireFreePaths(
  project: Project,
  paths: string[],
  parents: boolean,
  revision: number,
): Promise<Operation[]> {
  for (const path of paths) {
    if (!(await kindAt(project, { path, revision }))) continue;
    throw new CommandError("exists", line`${code(keywordUrl(project, path))} already exists. Choose another name.`);
  }
  const missing = await missingFolders(project, paths, revision);
  // As for `branch-create`, the folders that hold branches and tags come with the first of them.
  const asked = new Set(paths);
  const unasked = missing.find((folder) => project.history.place(folder) && !asked.has(folder));
  if (unasked === undefined || parents) return missing.map((path) => ({ do: "mkdir", path }));
  const cause = line`The folder ${code(keywordUrl(project, unasked))} does not exist. To create it too, add ${code("--parents")}.`;
  throw new CommandError("not-found", cause);
}

async function propertyOperations(
  project: Project,
  edit: Extract<Edit, { name: string }>,
  location: Location,
): Promise<Operation[]> {
  const { path, name } = edit;
  checkPropertyName(name);
  const kind = await requireKind(project, location);
  const current = (await project.repository.properties(location)).get(name);
  const place = code(keywordUrl(project, path));
  if (edit.do === "propdel") {
    if (current !== undefined) return [edit];
    const listThem = next("To see those that it has", `proplist ${typedPlace(project, path)}`);
    throw new CommandError("not-found", line`${place} has no property ${code(name)}.`, listThem);
  }

  const value = propertyValue(name, edit.value, kind);
  if (value === current) throw new CommandError("exists", line`${code(name)} already has that value on ${place}.`);
  const lineEnd = name === "svn:eol-style" ? storedLineEnd(value) : undefined;
  if (lineEnd === undefined) return [{ ...edit, value }];
  // A working copy converts the file when it commits this property. Without that, every checkout shows it as changed.
  const text = (await project.repository.contents(location, limits.attachmentBytes)).toString("latin1");
  if (text.includes("\0"))
    throw new CommandError("usage", line`${place} is binary, so it has no line ends to convert.`);
  const base64 = Buffer.from(withLineEnd(text, lineEnd), "latin1").toString("base64");
  return [
    { do: "put", path, base64 },
    { ...edit, value },
  ];
}

/** Paths are relative to their branch if they all lie inside one, and else start at the repository's root. */
function changesOf({ history }: Project, operations: Operation[]): FileChange[] {
  const branch = history.place(operations[0]?.path ?? "/")?.path;
  const inside = branch !== undefined && operations.every(({ path }) => path !== branch && isWithin(path, branch));
  const actions = new Map(
    operations.map(({ do: verb, path }) => [inside ? relativeTo(path, branch) : path, ACTIONS[verb]]),
  );
  return Array.from(actions, ([path, action]) => ({ path, action }));
}

/** The folders that must be made before these paths can be, from the top down. */
async function missingFolders(project: Project, paths: readonly string[], revision: number): Promise<string[]> {
  const exists = new Map<string, boolean>();
  for (const path of paths) {
    for (const folder of foldersAbove(path).reverse()) {
      if (exists.has(folder)) break;
      const kind = await kindAt(project, { path: folder, revision });
      if (kind === "file") {
        throw new CommandError(
          "exists",
          line`${code(keywordUrl(project, folder))} is a file, so nothing can go in it.`,
        );
      }
      exists.set(folder, kind === "dir");
      if (kind) break;
    }
  }
  return [...exists.keys()].filter((folder) => !exists.get(folder)).sort();
}
