import pLimit from "p-limit";
import type { ChangeOf, FileChange, Operation } from "../../src/changes/change.ts";
import { CommandError } from "../../src/command-error.ts";
import type { Location } from "../../src/conventions/location.ts";
import { byPath, isWithin, joinPath } from "../../src/conventions/paths.ts";
import { code, type Line, line } from "../../src/document/document.ts";
import { limits } from "../../src/limits.ts";
import { applyHunks } from "../../src/patches/apply-hunks.ts";
import { storedLineEnd, withLineEnd } from "../../src/patches/file-habits.ts";
import { propertyValue } from "../../src/patches/property-value.ts";
import { type FilePatch, readPatch } from "../../src/patches/read-patch.ts";
import { kindAt } from "../places/find-place.ts";
import type { Project } from "../repositories/project.ts";
import { missingFolders } from "./missing-folders.ts";

export interface PatchPlan {
  operations: Operation[];
  changes: FileChange[];
  /** Files that the patch only names, and that are taken to be new and empty. */
  assumedEmpty: string[];
}

interface Setting {
  project: Project;
  target: Location;
  files: FilePatch[];
}

const COPY_ADVICE = line`If you copied or moved it, make the patch with ${code("svn diff --show-copies-as-adds")}.`;

/** Works out a patch's commit from the files in the repository. It needs no working copy, and writes to none. */
export async function planPatch(
  project: Project,
  { target, patch, skipped }: Pick<ChangeOf<"patch">, "target" | "patch" | "skipped">,
): Promise<PatchPlan> {
  const files = joinSections(readPatch(patch)).filter(({ path }) => !skipped.includes(path));
  const planned = await pLimit(8).map(files, (file) => planFile({ project, target, files }, file));
  const written = planned.flatMap(({ operations }) => operations);

  const created = written.filter(({ do: verb }) => verb !== "delete").map(({ path }) => path);
  const folders = new Set([
    ...(await missingFolders(project, created, target.revision)),
    ...written.filter(({ do: verb }) => verb === "mkdir").map(({ path }) => path),
  ]);
  const changes = planned.flatMap((each) => each.changes);
  return {
    operations: [
      ...written.filter(({ do: verb }) => verb === "delete"),
      ...[...folders].sort().map((path): Operation => ({ do: "mkdir", path })),
      ...written.filter(({ do: verb }) => verb !== "delete" && verb !== "mkdir"),
    ],
    changes: changes.sort(byPath),
    assumedEmpty: files.filter(({ action }) => action === "unstated").map(({ path }) => path),
  };
}

/** `svn diff` can give a file's properties a section of their own. Any other repeat would be ambiguous. */
function joinSections(sections: FilePatch[]): FilePatch[] {
  return [...Map.groupBy(sections, ({ path }) => path)].flatMap(([path, repeats]) => {
    if (repeats.slice(1).some(({ hunks }) => hunks.length > 0)) {
      throw new CommandError("usage", line`The patch changes ${code(path)} twice. Make one patch of the whole change.`);
    }
    return repeats.slice(0, 1).map((first) => ({ ...first, properties: repeats.flatMap((each) => each.properties) }));
  });
}

async function planFile(setting: Setting, file: FilePatch): Promise<Pick<PatchPlan, "operations" | "changes">> {
  const { project, target, files } = setting;
  const at = (path: string): Location => ({ ...target, path: joinPath(target.path, path) });
  const { path } = at(file.path);
  const name = file.path || ".";
  const found = await kindAt(project, at(file.path));
  if (file.binary && file.action !== "delete") {
    throw misfit(
      line`${code(name)} is binary, and the bot reads only patches to text`,
      line`Commit it from a checkout.`,
    );
  }
  checkFits(file, found, files);

  const origin = file.from ? at(file.from.path) : found && at(file.path);
  if (file.from && (await kindAt(project, at(file.from.path))) !== "file") {
    throw misfit(line`The branch has no file ${code(file.from.path)} to make ${code(name)} from`);
  }
  const holdsOthers = files.some((other) => other !== file && isWithin(other.path, file.path));
  const kind = found ?? (file.hunks.length === 0 && holdsOthers ? "dir" : "file");
  const read = origin && kind === "file" && !file.binary;
  const before = read ? (await project.repository.contents(origin, limits.outcomeBytes)).toString("latin1") : "";
  const after = applyHunks(name, before, file.hunks);
  if (file.action === "delete") {
    if (after !== "") throw misfit(line`${code(name)} has lines that the patch does not delete`);
    return { operations: [{ do: "delete", path }], changes: [{ path: name, action: "deleted" }] };
  }

  const properties = await propertyOperations(project, file, path, origin, kind);
  const style = properties.find((each) => each.do === "propset" && each.name === "svn:eol-style");
  const lineEnd = style?.do === "propset" ? storedLineEnd(style.value) : undefined;
  const content = lineEnd === undefined ? after : withLineEnd(after, lineEnd);
  const operations: Operation[] = [];
  const changes: FileChange[] = [];
  if (file.from?.renamed && origin) {
    operations.push({ do: "delete", path: origin.path });
    changes.push({ path: file.from.path, action: "deleted" });
  }
  if (file.from && origin) operations.push({ do: "copy", path, from: origin });
  if (kind === "dir" && !found) operations.push({ do: "mkdir", path });
  if (kind === "file" && (content !== before || !origin)) {
    operations.push({ do: "put", path, base64: Buffer.from(content, "latin1").toString("base64") });
  }
  operations.push(...properties);
  if (operations.length > 0) changes.push({ path: name, action: found ? "modified" : "added" });
  return { operations, changes };
}

function checkFits({ path, action, hunks }: FilePatch, found: "file" | "dir" | undefined, files: FilePatch[]): void {
  const name = code(path || ".");
  if (found === "dir" && (hunks.length > 0 || action === "delete"))
    throw misfit(line`${name} is a folder in the branch`);
  if (found && (action === "add" || action === "unstated")) throw misfit(line`The branch already has ${name}`);
  if (!found && (action === "modify" || action === "delete")) {
    const advice = line`Make the patch at the top of a checkout of this branch. ${COPY_ADVICE}`;
    throw misfit(line`The branch has no file ${name}`, advice);
  }
  if (action === "unstated" && files.some((other) => other.action === "delete" && other.hunks.length > 0)) {
    const advice = line`${COPY_ADVICE} If it is an empty file, commit it on its own.`;
    throw misfit(line`The patch does not say whether ${name} is a new empty file or a moved one`, advice);
  }
}

async function propertyOperations(
  { repository }: Project,
  file: FilePatch,
  path: string,
  origin: Location | undefined,
  kind: "file" | "dir",
): Promise<Operation[]> {
  if (file.properties.length === 0 && file.executable === undefined) return [];
  const current = origin ? await repository.properties(origin) : new Map<string, string>();
  const wanted = file.properties.map(({ name, hunks }): [string, string | undefined] => {
    const before = Buffer.from(current.get(name) ?? "").toString("latin1");
    return [
      name,
      hunks && Buffer.from(applyHunks(`${name} of ${file.path || "."}`, before, hunks), "latin1").toString(),
    ];
  });
  if (file.executable !== undefined) wanted.push(["svn:executable", file.executable ? "*" : undefined]);
  return wanted
    .filter(([name, value]) => value !== current.get(name))
    .map(([name, value]) =>
      value === undefined
        ? { do: "propdel", path, name }
        : { do: "propset", path, name, value: propertyValue(name, value, kind) },
    );
}

function misfit(cause: Line, advice = line`Update your checkout, and make the patch again.`): CommandError {
  return new CommandError("conflicts", line`${cause}, so nothing changed. ${advice}`);
}
