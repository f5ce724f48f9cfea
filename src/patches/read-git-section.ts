import { code, line } from "../document/document.ts";
import { type FilePatch, unreadablePatch } from "./patch.ts";
import { type PatchLines, shown } from "./patch-lines.ts";
import { comparedPath, gitName, readSides, safePath, unquote, withoutPrefix } from "./patch-names.ts";
import { damaged, readBinary, readHunks } from "./read-hunks.ts";

const FIELD =
  /^(old mode|new mode|new file mode|deleted file mode|(?:copy|rename) (?:from|to)|(?:dis)?similarity index|index) (.*)$/;

export interface GitHeader {
  names: string;
  action: FilePatch["action"];
  from: { name: string; renamed: boolean } | undefined;
  to: string | undefined;
  mode: string | undefined;
  changesMode: boolean;
  blobs: FilePatch["blobs"];
}

/** Reads `diff --git` and the fields below it, which `svn diff --git` writes too. */
export function readGitHeader(lines: PatchLines): GitHeader {
  const names = lines.take().slice("diff --git ".length);
  const fields = new Map<string, string>();
  while (FIELD.test(lines.peek())) {
    const [, name = "", value = ""] = FIELD.exec(lines.take()) ?? [];
    fields.set(name, unquote(value));
  }
  const [, before, after, sameMode] = /^([0-9a-f]+)\.\.([0-9a-f]+)(?: (\d+))?/.exec(fields.get("index") ?? "") ?? [];
  const source = fields.get("rename from") ?? fields.get("copy from");
  const added = fields.has("new file mode") || source !== undefined;
  const newMode = fields.get("new file mode") ?? fields.get("new mode");
  return {
    names,
    action: fields.has("deleted file mode") ? "delete" : added ? "add" : "modify",
    from: source === undefined ? undefined : { name: source, renamed: fields.has("rename from") },
    to: fields.get("rename to") ?? fields.get("copy to"),
    mode: newMode ?? fields.get("deleted file mode") ?? sameMode,
    changesMode: newMode !== undefined,
    blobs: before && after ? { before, after } : undefined,
  };
}

/** Reads one file of `git diff`. */
export function readGitSection(lines: PatchLines): FilePatch {
  const { names, action, from, to, mode, changesMode, blobs } = readGitHeader(lines);
  const sides = readSides(lines);
  const name = to ?? gitName(names);
  if (name === undefined && !sides) throw damaged(shown(names));
  const [before = "", after = ""] = sides?.map((side) => withoutPrefix(side.name)) ?? [];
  const file: FilePatch = {
    producer: "git",
    ...(name === undefined ? comparedPath(before, after) : { path: safePath(name) }),
    action,
    from: from && { path: safePath(from.name), renamed: from.renamed },
    hunks: [],
    properties: [],
    executable: changesMode ? mode === "100755" : undefined,
    isLink: mode === "120000",
    blobs,
  };
  if (mode === "160000") throw unreadablePatch(line`${code(file.path)} is a submodule, which Subversion does not have`);
  if (lines.startsWith("Binary files ")) {
    lines.take();
    const advice = line`Make it with ${code("git diff --binary")}.`;
    if (action !== "delete")
      throw unreadablePatch(line`${code(file.path)} is binary, and the patch leaves it out`, advice);
  }
  readContents(lines, file);
  const isBare = file.hunks.length === 0 && !file.binary;
  if (isBare && (sides || (action === "modify" && !changesMode && !blobs))) throw damaged(file.path);
  return { ...file, unshown: isBare && action === "delete" && blobs !== undefined };
}

/** Reads a file's hunks or binary data into it. */
export function readContents(lines: PatchLines, file: FilePatch): void {
  if (lines.peek() === "GIT binary patch") {
    lines.take();
    file.binary = readBinary(lines, file.path);
  } else {
    file.hunks = readHunks(lines, "@@", file);
  }
}
