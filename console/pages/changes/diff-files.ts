import type { FileChange } from "../../../src/changes/change.ts";
import { PatchLines, withoutLineEnd } from "../../../src/patches/patch-lines.ts";

/** A `note` is any line outside a file's hunks. A hunk of a property has no numbers, and is not counted. */
export interface Row {
  kind: "added" | "removed" | "same" | "hunk" | "note";
  text: string;
  old?: number;
  new?: number;
  /** How a line of text ends, if it does. */
  end?: "LF" | "CRLF" | "CR";
}

export interface DiffFile {
  path: string;
  action: FileChange["action"] | undefined;
  rows: Row[];
  added: number;
  removed: number;
}

const HEADING = /^Index: (.*)|^diff --git (?:(.*) \2$|"?a\/.* "?b\/(.*?)"?$)/s;
const HUNK = /^(@@|##) -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? \1/;
const DECORATION = /^(={60,}|_{60,}|index [0-9a-f]+\.\.[0-9a-f]+.*|diff -.*|\s*)$/;
const SVN_LABEL = /\t\((revision \d+|working copy|nonexistent)\)$/;
const KINDS: Record<string, Row["kind"]> = { "+": "added", "-": "removed", " ": "same", "": "same" };
const ENDS: Record<string, Row["end"]> = { "\n": "LF", "\r\n": "CRLF", "\r": "CR" };

/**
 * The bot's "Copied from" or "Deleted" line is followed by svn's diff of the contents, with paths relative to that
 * place.
 */
const OPENS_CONTENTS = /={67}\n(Copied from .*|Deleted)\.\n/y;
const IS_CONTENTS = /={67}\n(--- .*\t|Cannot display|Index: |$)/y;

/**
 * Each changed path, with its part of a diff from `svn`, `git` or `diff -u`. This is for reading, so it refuses
 * nothing: what it does not understand is shown as it is.
 */
export function diffFiles(changes: readonly FileChange[], diff: string): DiffFile[] {
  const files = new Map(changes.map(({ path, action }) => [path, emptyFile(path, action)]));
  const listed = new Map(files);
  function fileCalled(name: string): DiffFile {
    const file = files.get(name) ?? findFile(listed, name);
    files.set(file.path, file);
    return file;
  }

  const reader = new PatchLines(diff);
  let file: DiffFile | undefined;
  let [isNamed, inContents, isSvn, isProperty] = [false, false, false, false];
  while (!reader.ended) {
    const text = reader.take();
    const heading = HEADING.exec(text);
    if (heading && inContents && reader.isAt(IS_CONTENTS)) {
      file?.rows.push({ kind: "note", text });
      isNamed = true;
    } else if (heading) {
      file = fileCalled(heading[1] ?? heading[2] ?? heading[3] ?? "");
      [isNamed, inContents] = [true, reader.isAt(OPENS_CONTENTS)];
    } else if (text.startsWith("--- ") && reader.startsWith("+++ ")) {
      const label = reader.take();
      const names = [label, text].map((header) => unquoted(header.slice(4).replace(/\t.*/, "")));
      if (!isNamed) file = fileCalled(names.find((name) => name !== "/dev/null") ?? "");
      const property = isNamed && !label.includes("\t") ? / \(property (\S+)\)$/.exec(label)?.[1] : undefined;
      if (property) file?.rows.push({ kind: "note", text: `Property: ${property}` });
      [isNamed, isSvn, isProperty] = [false, SVN_LABEL.test(label), property !== undefined];
    } else if (file && HUNK.test(text)) {
      readHunk(reader, file, { header: text, isSvn, isProperty });
    } else if (!DECORATION.test(text)) {
      file?.rows.push({ kind: "note", text });
    }
  }
  return [...files.values()];
}

/** A name can lie in a folder that goes whole. In a patch, it can have more or fewer folders than its path. */
function findFile(listed: ReadonlyMap<string, DiffFile>, name: string): DiffFile {
  const fromRoot = listed.get(`/${name}`);
  if (fromRoot) return fromRoot;
  const segments = name.split("/");
  const cuts = Array.from(segments.keys()).slice(1);
  const holders = cuts.map((cut) => listed.get(segments.slice(0, cut).join("/"))?.action);
  if (holders.includes("deleted") || holders.includes("replaced")) return emptyFile(name, "deleted");
  const shorter = cuts.flatMap((cut) => listed.get(segments.slice(cut).join("/")) ?? []);
  const longer = (): DiffFile[] =>
    [...listed.values()].filter(({ path }) => path.endsWith(`/${name}`)).sort((a, b) => a.path.length - b.path.length);
  return shorter[0] ?? longer()[0] ?? emptyFile(name, undefined);
}

function emptyFile(path: string, action: DiffFile["action"]): DiffFile {
  return { path, action, rows: [], added: 0, removed: 0 };
}

interface Hunk {
  header: string;
  isSvn: boolean;
  isProperty: boolean;
}

/** Goes by the header's counts, since a removed line can look like a header. */
function readHunk(reader: PatchLines, file: DiffFile, { header, isSvn, isProperty }: Hunk): void {
  const [, mark, oldStart, oldCount = 1, newStart, newCount = 1] = HUNK.exec(header) ?? [];
  const next = { old: Number(oldStart), new: Number(newStart) };
  const last = { old: next.old + Number(oldCount), new: next.new + Number(newCount) };
  const isText = mark === "@@" && !isProperty;
  if (isText) file.rows.push({ kind: "hunk", text: header });

  while ((next.old < last.old || next.new < last.new) && reader.isAt(/[-+ \\\r\n]/y)) {
    const whole = reader.takeWhole(isSvn);
    const text = withoutLineEnd(whole);
    const kind = KINDS[text.charAt(0)];
    if (!kind) {
      file.rows.push({ kind: "note", text });
      continue;
    }
    const place = {
      old: kind === "added" ? undefined : next.old++,
      new: kind === "removed" ? undefined : next.new++,
      end: reader.startsWith("\\") ? undefined : ENDS[whole.slice(text.length)],
    };
    file.rows.push({ kind, text: text.slice(1), ...(isText && place) });
    if (isText && (kind === "added" || kind === "removed")) file[kind]++;
  }
}

function unquoted(name: string): string {
  return name.replace(/^"(.*)"$/, "$1");
}
