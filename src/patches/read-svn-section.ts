import { code, line } from "../document/document.ts";
import { type FilePatch, SVN_GIT_DIFF, unreadablePatch } from "./patch.ts";
import { type PatchLines, shown } from "./patch-lines.ts";
import { gitName, NO_FILE, readSides, type Side, safePath } from "./patch-names.ts";
import { type GitHeader, readContents, readGitHeader } from "./read-git-section.ts";
import { readHunks } from "./read-hunks.ts";

/** Every translation of "nonexistent" that Subversion 1.14 has. It first wrote the word in 1.9. */
const NONEXISTENT = /\((?:nonexistent|nicht existent|finns ej|不存在的)\)$/;
const PROPERTY_ACTIONS = { Added: "add", Modified: "modify", Deleted: "delete" } as const;

export function startsSvnSection(lines: PatchLines): boolean {
  return lines.startsWith("Index: ") && lines.peek(1).startsWith("=====");
}

/** The heading is translated, but the rule below it is not. */
export function startsProperties(lines: PatchLines): boolean {
  return /^_{60,}$/.test(lines.peek(1));
}

/** Reads one file or folder of `svn diff`. */
export function readSvnSection(lines: PatchLines): FilePatch {
  const indexed = lines.take().slice("Index: ".length);
  lines.take();
  const file: FilePatch = { producer: "svn", path: safePath(indexed), action: "modify", hunks: [], properties: [] };
  const name = code(file.path || ".");
  if (lines.peek(1).startsWith("svn:mime-type = ")) {
    throw unreadablePatch(line`${name} is binary, and the patch leaves it out`, line`Make it with ${SVN_GIT_DIFF}.`);
  }
  const git = lines.startsWith("diff --git ") ? readGitHeader(lines) : undefined;
  const sides = readSides(lines);
  readContents(lines, file);
  readProperties(lines, file, git ? gitName(git.names) : indexed);
  if (sides) readLabels(file, sides);
  if (git) return withGitHeader(file, git, indexed);
  if (!sides && !file.binary) return unstated(file);
  const keepsNoLine = file.hunks.length > 0 && file.hunks.every(({ header }) => header.endsWith(" +0,0 @@"));
  return { ...file, emptied: keepsNoLine && file.action === "modify" };
}

/** Reads properties that have no `Index:` line of their own, as a folder's had none before 1.7. */
export function readLoneProperties(lines: PatchLines): FilePatch {
  const [, name] = /^Property changes on: (.+)$/.exec(lines.peek()) ?? [];
  if (name === undefined) throw unreadablePatch(line`Nothing names the file for ${code(shown(lines.peek()))}`);
  const file: FilePatch = { producer: "svn", path: safePath(name), action: "modify", hunks: [], properties: [] };
  readProperties(lines, file);
  return file;
}

function readLabels(file: FilePatch, [before, after]: [Side, Side]): void {
  const [oldLabel = "", newLabel = ""] = [before, after].map(({ label }) => shown(label.slice(label.lastIndexOf("("))));
  const [oldRevision, newRevision] = [oldLabel, newLabel].map((label) => /^\(\D*(\d+)\D*\)$/.exec(label)?.[1]);
  if (NONEXISTENT.test(oldLabel) || NONEXISTENT.test(newLabel)) file.marksAbsence = true;
  if (NONEXISTENT.test(oldLabel) || oldRevision === "0" || before.name === NO_FILE) file.action = "add";
  else if (NONEXISTENT.test(newLabel) || newRevision === "0" || after.name === NO_FILE) file.action = "delete";
  file.revision = Number(oldRevision) || undefined;
  // An empty file gets no "---" line, so this is a folder with properties.
  file.isFolder = file.action !== "modify" && file.hunks.length === 0;
}

function withGitHeader(file: FilePatch, git: GitHeader, indexed: string): FilePatch {
  const action = git.action === "modify" ? file.action : git.action;
  const isFolder = file.isFolder && git.action === "modify";
  const described = { ...file, action, isFolder, isLink: git.mode?.startsWith("120") };
  if (!git.from) return described;
  // These names start at the repository's root, though the Index line starts at the branch.
  const root = git.to?.endsWith(indexed) ? git.to.slice(0, -indexed.length) : "";
  const [, source = "", revision] = /^(.*?)(?:@(\d{1,15}))?$/s.exec(git.from.name) ?? [];
  const path = safePath(source.startsWith(root) ? source.slice(root.length) : `/${source}`);
  return { ...described, from: { path, renamed: git.from.renamed }, revision: Number(revision) || file.revision };
}

/** An `Index:` line with no `---` line below it. */
function unstated(file: FilePatch): FilePatch {
  if (file.path.endsWith(" (deleted)")) {
    return { ...file, path: file.path.slice(0, -" (deleted)".length), action: "delete", unshown: true };
  }
  if (file.path.endsWith(" (added)")) {
    const cause = line`The patch leaves out the contents of ${code(file.path.slice(0, -" (added)".length))}`;
    throw unreadablePatch(cause, line`Make it without ${code("--no-diff-added")}.`);
  }
  return { ...file, action: "add", unstated: true };
}

/** Reads a file's properties into it. */
function readProperties(lines: PatchLines, file: FilePatch, name = ""): void {
  const { path, properties } = file;
  while (!lines.ended && lines.peek() === "") lines.take();
  if (!startsProperties(lines) || (path !== "" && !lines.peek().endsWith(name))) return;
  lines.take();
  lines.take();
  while (lines.peek() !== "" && !lines.startsWith("Index: ")) {
    const [, verb, property] = /^(Added|Modified|Deleted): ([!-~]+)$/.exec(lines.peek()) ?? [];
    if (
      property === undefined &&
      (properties.length > 0 || file.recordsMerge) &&
      !/^(?: {3}|Name: )/.test(lines.peek())
    )
      break;
    if (property === undefined || (verb !== "Added" && verb !== "Modified" && verb !== "Deleted")) {
      const cause = line`The properties of ${code(path || ".")} are not shown as hunks, which svn has done since 1.7`;
      throw unreadablePatch(cause, line`Use a newer svn, or set them with ${code("propset")}.`);
    }
    lines.take();
    if (property !== "svn:mergeinfo") {
      const hunks = readHunks(lines, "##", { path, producer: "svn" });
      properties.push({ name: property, action: PROPERTY_ACTIONS[verb], hunks });
      continue;
    }
    while (lines.startsWith("## ") || lines.startsWith("   ")) lines.take();
    file.recordsMerge = true;
  }
}
