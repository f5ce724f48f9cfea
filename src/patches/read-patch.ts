import { parsePatch, type StructuredPatch, type StructuredPatchHunk } from "diff";
import { CommandError } from "../command-error.ts";
import { isUnsafePath, joinPath, segmentsOf } from "../conventions/paths.ts";
import { code, type Line, line } from "../document/document.ts";

export interface PropertyPatch {
  name: string;
  /** Nothing, to remove the property. */
  hunks: StructuredPatchHunk[] | undefined;
}

/** What a patch does to one file or folder. Paths are relative to the branch, whose own folder is "". */
export interface FilePatch {
  path: string;
  /** `svn diff` writes a bare header for a new empty file, and also for a copy. That is `unstated`. */
  action: "add" | "modify" | "delete" | "unstated";
  from?: { path: string; renamed: boolean };
  hunks: StructuredPatchHunk[];
  properties: PropertyPatch[];
  binary: boolean;
  executable?: boolean;
}

const SECTION_START = /^(?=Index: )|(?<!^={60,}\n)^(?=diff --git )/m;
const PROPERTIES_START = /^Property changes on: .*\n_{60,}\n/m;

/** Reads the output of `svn diff`, `git diff` or `diff -u`, as it is after a trip through a comment box. */
export function readPatch(typed: string): FilePatch[] {
  // If the headers end in CRLF, then something converted every line. Otherwise a CR is part of the file.
  const converted = /^(@@|##|diff --git|Index:) .*\r$/m.test(typed);
  const text = `${typed}\n`
    .replace(/^\uFEFF/, "")
    .replace(/\r\n/g, converted ? "\n" : "$&")
    .replace(/^-- ?\n\d+\.\d+.*\s*$/m, "");
  const files = text.split(SECTION_START).flatMap(readSection);
  if (files.length > 0) return files;
  const tools = line`${code("svn diff")} or ${code("git diff")}`;
  throw new CommandError("usage", line`The code block is not a patch. Paste the whole output of ${tools}.`);
}

function readSection(section: string): FilePatch[] {
  const [content = "", ...properties] = section.split(PROPERTIES_START);
  const indexed = /^Index: (.+)/.exec(content)?.[1]?.trimEnd();
  const parsed = parseHunks(content.replace(/^Index: .*\n(=+\n)?/, ""), indexed);
  const named = parsed.filter(({ newFileName, hunks }) => newFileName !== undefined || hunks.length > 0);
  const bare = { oldFileName: undefined, newFileName: undefined, oldHeader: "", newHeader: "", hunks: [] };

  return (named.length === 0 && indexed !== undefined ? [bare] : named).map((patch: StructuredPatch) => {
    const [oldName, newName] = namesOf(patch);
    const path = safePath(indexed ?? newName ?? oldName);
    if (
      [patch.oldMode, patch.newMode].some((mode) => mode === "120000" || mode === "160000") &&
      indexed === undefined
    ) {
      throw unusable(line`${code(path)} is a symbolic link or a submodule, which a patch from git cannot commit.`);
    }
    // `svn diff --git` names files from the repository's root, though its Index line starts at the branch.
    const root = indexed !== undefined && newName?.endsWith(indexed) ? newName.slice(0, -indexed.length) : "";
    const source = oldName?.startsWith(root) ? oldName.slice(root.length).replace(/@\d+$/, "") : `/${oldName}`;
    return {
      path,
      action: actionOf(patch, content),
      from: patch.isRename || patch.isCopy ? { path: safePath(source), renamed: patch.isRename === true } : undefined,
      hunks: patch.hunks,
      properties: properties.flatMap((block) => readProperties(block, path)),
      binary: patch.isBinary === true || /^(Cannot display: |GIT binary patch$|Binary files .* differ$)/m.test(content),
      executable: patch.newMode === undefined || indexed !== undefined ? undefined : patch.newMode === "100755",
    };
  });
}

/** Comment boxes trim the blank lines that a last hunk may end with, so up to three are put back. */
function parseHunks(text: string, path: string | undefined, blanks = 0): StructuredPatch[] {
  try {
    const patches = parsePatch(text + " \n".repeat(blanks));
    if (patches.every(({ hunks }) => hunks.every(({ oldStart }) => Number.isInteger(oldStart)))) return patches;
  } catch {
    if (blanks < 3) return parseHunks(text, path, blanks + 1);
  }
  const name = path ?? /^\+\+\+ (?:b\/)?([^\t\n]+)/m.exec(text)?.[1];
  const where = name === undefined ? line`The patch` : line`The patch to ${code(name)}`;
  throw unusable(line`${where} is cut short or damaged: a hunk does not have the lines that its @@ header counts.`);
}

function namesOf({
  oldFileName,
  newFileName,
}: StructuredPatch): [old: string | undefined, updated: string | undefined] {
  const names = [oldFileName, newFileName].map((name) =>
    name === "/dev/null" ? undefined : name?.replace(/ +\((revision \d+|working copy|nonexistent)\)$/, ""),
  );
  // Git puts a different letter in front of each side, unless it is told not to.
  const prefixed = names[0] !== names[1] && names.every((name) => name === undefined || /^[abciwo]\//.test(name));
  const [old, updated] = prefixed ? names.map((name) => name?.slice(2)) : names;
  return [old, updated];
}

function actionOf(patch: StructuredPatch, content: string): FilePatch["action"] {
  const headers = content.split(/^@@ /m, 1)[0] ?? "";
  const absent = (marker: string): boolean =>
    new RegExp(`^${marker} .*\\((nonexistent|revision 0)\\)$`, "m").test(headers);
  if (patch.isDelete || patch.newFileName === "/dev/null" || absent("\\+\\+\\+")) return "delete";
  if (patch.isCreate || patch.isCopy || patch.isRename || patch.oldFileName === "/dev/null" || absent("---"))
    return "add";
  return patch.newFileName === undefined && patch.hunks.length === 0 ? "unstated" : "modify";
}

function readProperties(block: string, path: string): PropertyPatch[] {
  return block.split(/^(?=(?:Added|Modified|Deleted): \S+$)/m).flatMap((part) => {
    const [, verb, name] = /^(Added|Modified|Deleted): (\S+)\n/.exec(part) ?? [];
    if (name === undefined || name === "svn:mergeinfo") return [];
    const hunks = parseHunks(part.replace(/^## (.*) ##$/gm, "@@ $1 @@"), path).flatMap((patch) => patch.hunks);
    return [{ name, hunks: verb === "Deleted" ? undefined : hunks }];
  });
}

function safePath(name: string | undefined): string {
  if (name === undefined) throw unusable(line`A hunk in the patch has no header that names its file.`);
  if (
    isUnsafePath(name) ||
    /^([/\\]|[a-z][\w+]*:[/\\])/i.test(name) ||
    segmentsOf(name.toLowerCase()).includes(".svn")
  ) {
    const cause = line`The patch names ${code(name)}, which is not inside the branch, so nothing changed.`;
    throw new CommandError("forbidden", line`${cause} Make it at the top of a checkout of the branch.`);
  }
  return joinPath(name).slice(1);
}

function unusable(cause: Line): CommandError {
  return new CommandError("usage", line`${cause} Nothing changed. Make the patch again, or commit from a checkout.`);
}
