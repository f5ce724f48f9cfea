import type { FileChange } from "../../../src/changes/change.ts";

/** A `note` is any line outside a file's hunks. A hunk of a property has no numbers, and is not counted. */
export interface Row {
  kind: "added" | "removed" | "same" | "hunk" | "note";
  text: string;
  old?: number;
  new?: number;
}

export interface DiffFile {
  path: string;
  action: FileChange["action"] | undefined;
  rows: Row[];
  added: number;
  removed: number;
}

const HEADING = /^Index: (.*)|^diff --git (?:(.*) \2$|"?a\/.* "?b\/(.*?)"?$)/;
const HUNK = /^(@@|##) -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? \1/;
const DECORATION = /^(={60,}|_{60,}|index [0-9a-f]+\.\.[0-9a-f]+.*|diff -.*|\s*)$/;
const KINDS: Record<string, Row["kind"]> = { "+": "added", "-": "removed", " ": "same", "": "same" };

/**
 * Each changed path, with its part of a diff from `svn`, `git` or `diff -u`. This is for reading, so it refuses
 * nothing: what it does not understand is shown as it is.
 */
export function diffFiles(changes: readonly FileChange[], diff: string): DiffFile[] {
  const files = new Map(changes.map(({ path, action }) => [path, emptyFile(path, action)]));
  function fileCalled(name: string): DiffFile {
    const known =
      files.get(name) ??
      files.get(name.replace(/^[^/]*\//, "")) ??
      files.values().find(({ path }) => path.endsWith(`/${name}`) || name.endsWith(`/${path}`));
    const file = known ?? emptyFile(name, undefined);
    files.set(file.path, file);
    return file;
  }

  const lines = diff.replace(/\r?\n$/, "").split(/\r?\n/);
  let file: DiffFile | undefined;
  let isNamed = false;
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] ?? "";
    const heading = HEADING.exec(line);
    if (heading) {
      const name = heading[1] ?? heading[2] ?? heading[3] ?? "";
      file = fileCalled(name);
      isNamed = true;
    } else if (line.startsWith("--- ") && lines[at + 1]?.startsWith("+++ ")) {
      const names = [lines[++at] ?? "", line].map((header) => unquoted(header.slice(4).replace(/\t.*/, "")));
      if (!isNamed) file = fileCalled(names.find((name) => name !== "/dev/null") ?? "");
      isNamed = false;
    } else if (file && HUNK.test(line)) {
      at = readHunk(lines, at, file);
    } else if (!DECORATION.test(line)) {
      file?.rows.push({ kind: "note", text: line });
    }
  }
  return [...files.values()];
}

function emptyFile(path: string, action: DiffFile["action"]): DiffFile {
  return { path, action, rows: [], added: 0, removed: 0 };
}

/** Goes by the header's counts, since a removed line can look like a header. Gives the index of its last line. */
function readHunk(lines: string[], start: number, file: DiffFile): number {
  const [, mark, oldStart, oldCount = 1, newStart, newCount = 1] = HUNK.exec(lines[start] ?? "") ?? [];
  const next = { old: Number(oldStart), new: Number(newStart) };
  const end = { old: next.old + Number(oldCount), new: next.new + Number(newCount) };
  const isText = mark === "@@";
  if (isText) file.rows.push({ kind: "hunk", text: lines[start] ?? "" });

  let at = start + 1;
  for (; at < lines.length && (next.old < end.old || next.new < end.new); at++) {
    const line = lines[at] ?? "";
    if (line.startsWith("\\")) {
      file.rows.push({ kind: "note", text: line });
      continue;
    }
    const kind = KINDS[line.charAt(0)];
    if (!kind) break;
    const numbers = {
      old: kind === "added" ? undefined : next.old++,
      new: kind === "removed" ? undefined : next.new++,
    };
    file.rows.push({ kind, text: line.slice(1), ...(isText && numbers) });
    if (isText && (kind === "added" || kind === "removed")) file[kind]++;
  }
  return at - 1;
}

function unquoted(name: string): string {
  return name.replace(/^"(.*)"$/, "$1");
}
