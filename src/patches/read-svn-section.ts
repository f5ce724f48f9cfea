import { code, type Line, line } from "../document/document.ts";
import { type FilePatch, type PropertyPatch, SVN_GIT_DIFF, unusable } from "./patch.ts";
import { type PatchLines, shown } from "./patch-lines.ts";
import { gitName, NO_FILE, readSides, type Side, safePath } from "./patch-names.ts";
import { type GitHeader, readContents, readGitHeader } from "./read-git-section.ts";
import { readHunks } from "./read-hunks.ts";

/** Every translation of "nonexistent" that Subversion 1.14 has. It first wrote the word in 1.9. */
const NONEXISTENT = /\((?:nonexistent|nicht existent|finns ej|不存在的)\)$/;
const PROPERTY_ACTIONS = { Added: "add", Modified: "modify", Deleted: "delete" } as const;

/** What the reader learns of a whole patch, section by section. */
export interface SvnFindings {
  doubts: Line[];
  /** Files left with no lines. Before 1.9, `svn diff` wrote a deletion the same way. */
  emptied: string[];
  marksDeletions: boolean;
}

export function startsSvnSection(lines: PatchLines): boolean {
  return lines.startsWith("Index: ") && lines.peek(1).startsWith("=====");
}

/** The heading is translated, but the rule below it is not. */
export function startsProperties(lines: PatchLines): boolean {
  return /^_{60,}$/.test(lines.peek(1));
}

/** Reads one file or folder of `svn diff`. */
export function readSvnSection(lines: PatchLines, findings: SvnFindings): FilePatch {
  const indexed = lines.take().slice("Index: ".length);
  lines.take();
  const file: FilePatch = { producer: "svn", path: safePath(indexed), action: "modify", hunks: [], properties: [] };
  const name = code(file.path || ".");
  if (lines.peek(1).startsWith("svn:mime-type = ")) {
    throw unusable(line`${name} is binary, and the patch leaves it out`, line`Make it with ${SVN_GIT_DIFF}.`);
  }
  const git = lines.startsWith("diff --git ") ? readGitHeader(lines) : undefined;
  const sides = readSides(lines);
  readContents(lines, file);
  file.properties = readProperties(lines, file.path, findings, git ? gitName(git.names) : indexed);
  if (sides) readLabels(file, sides, findings);
  if (git) return withGitHeader(file, git, indexed);
  if (!sides && !file.binary) return unstated(file, findings);
  const keepsNoLine = file.hunks.length > 0 && file.hunks.every(({ header }) => header.endsWith(" +0,0 @@"));
  if (keepsNoLine && file.action === "modify") findings.emptied.push(file.path);
  return file;
}

/** Reads properties that have no `Index:` line of their own, as a folder's had none before 1.7. */
export function readLoneProperties(lines: PatchLines, findings: SvnFindings): FilePatch {
  const [, name] = /^Property changes on: (.+)$/.exec(lines.peek()) ?? [];
  if (name === undefined) throw unusable(line`Nothing names the file for ${code(shown(lines.peek()))}`);
  const path = safePath(name);
  return { producer: "svn", path, action: "modify", hunks: [], properties: readProperties(lines, path, findings) };
}

function readLabels(file: FilePatch, [before, after]: [Side, Side], findings: SvnFindings): void {
  const [oldLabel = "", newLabel = ""] = [before, after].map(({ label }) => shown(label.slice(label.lastIndexOf("("))));
  const [oldRevision, newRevision] = [oldLabel, newLabel].map((label) => /^\(\D*(\d+)\D*\)$/.exec(label)?.[1]);
  findings.marksDeletions ||= NONEXISTENT.test(oldLabel) || NONEXISTENT.test(newLabel);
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
function unstated(file: FilePatch, { doubts }: SvnFindings): FilePatch {
  if (file.path.endsWith(" (deleted)")) {
    return { ...file, path: file.path.slice(0, -" (deleted)".length), action: "delete", unshown: true };
  }
  if (file.path.endsWith(" (added)")) {
    const cause = line`The patch leaves out the contents of ${code(file.path.slice(0, -" (added)".length))}`;
    throw unusable(cause, line`Make it without ${code("--no-diff-added")}.`);
  }
  const cause = line`The patch names ${code(file.path || ".")} and shows no lines, as svn does both for a new empty file and for a copied or moved one`;
  const advice = line`Make it with ${code("svn diff --show-copies-as-adds")}, and add ${code("--git")} for an empty file.`;
  doubts.push(line`${cause}, so nothing changed. ${advice}`);
  return { ...file, action: "add" };
}

function readProperties(lines: PatchLines, path: string, { doubts }: SvnFindings, name = ""): PropertyPatch[] {
  while (!lines.ended && lines.peek() === "") lines.take();
  if (!startsProperties(lines) || (path !== "" && !lines.peek().endsWith(name))) return [];
  lines.take();
  lines.take();
  const properties: PropertyPatch[] = [];
  while (lines.peek() !== "" && !lines.startsWith("Index: ")) {
    const [, verb, property] = /^(Added|Modified|Deleted): ([!-~]+)$/.exec(lines.peek()) ?? [];
    if (property === undefined && properties.length > 0 && !/^(?: {3}|Name: )/.test(lines.peek())) break;
    if (property === undefined || (verb !== "Added" && verb !== "Modified" && verb !== "Deleted")) {
      const cause = line`The properties of ${code(path || ".")} are not shown as hunks, which svn has done since 1.7`;
      throw unusable(cause, line`Use a newer svn, or set them with ${code("propset")}.`);
    }
    lines.take();
    if (property !== "svn:mergeinfo") {
      const hunks = readHunks(lines, "##", { path, producer: "svn" });
      properties.push({ name: property, action: PROPERTY_ACTIONS[verb], hunks });
      continue;
    }
    while (lines.startsWith("## ") || lines.startsWith("   ")) lines.take();
    const cause = line`The patch changes ${code("svn:mergeinfo")} on ${code(path || ".")}, and only a merge can record that`;
    doubts.push(
      line`${cause}, so nothing changed. Use ${code("merge")}, or make it with ${code("--ignore-properties")}.`,
    );
  }
  return properties;
}
