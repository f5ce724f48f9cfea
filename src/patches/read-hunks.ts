import type { CommandError } from "../command-error.ts";
import { code, line } from "../document/document.ts";
import { type BinaryHunk, type FilePatch, type Hunk, unreadablePatch } from "./patch.ts";
import { type PatchLines, withoutLineEnd } from "./patch-lines.ts";

const HEADER = /^(?:@@|##) -(\d{1,15})(?:,(\d{1,15}))? \+\d{1,15}(?:,(\d{1,15}))? (?:@@|##)/;

/** Comment boxes trim the blank lines that a last hunk may end with, so up to this many are put back. */
const MAX_TRIMMED_LINES = 3;

/** Reads a file's hunks, which start with `@@`, or a property's, which start with `##`. */
export function readHunks(lines: PatchLines, mark: "@@" | "##", file: Pick<FilePatch, "path" | "producer">): Hunk[] {
  const hunks: Hunk[] = [];
  while (lines.startsWith(`${mark} `)) hunks.push(readHunk(lines, file));
  const following = lines.peek();
  // A mail's signature and boundary start with two dashes, and so does the next file.
  if (hunks.length > 0 && /^(?:\+|-(?!-)| +[^ ])/.test(following)) throw damaged(file.path);
  return hunks;
}

function readHunk(lines: PatchLines, { path, producer }: Pick<FilePatch, "path" | "producer">): Hunk {
  const [header, first, oldCount = "1", newCount = "1"] = HEADER.exec(lines.take()) ?? [];
  if (header === undefined) throw damaged(path);
  let [old, updated] = [Number(oldCount), Number(newCount)];
  const hunk: Hunk = { header, start: Math.max(0, Number(first) - (old === 0 ? 0 : 1)), lines: [] };
  while (old > 0 || updated > 0) {
    if (lines.ended && (old !== updated || old > MAX_TRIMMED_LINES)) throw damaged(path);
    const whole = lines.takeWhole(producer === "svn");
    let text = withoutLineEnd(whole) === "" ? ` ${whole}` : whole;
    if (!/^[-+ ]/.test(text)) throw damaged(path);
    if (!text.startsWith("+")) old--;
    if (!text.startsWith("-")) updated--;
    if (old < 0 || updated < 0) throw damaged(path);
    // "\ No newline at end of file", in any language. The line end before it is the patch's own.
    if (lines.startsWith("\\"))
      text = lines.takeWhole(false).endsWith("\r\n") ? withoutLineEnd(text) : text.slice(0, -1);
    hunk.lines.push(text);
  }
  return hunk;
}

/** Reads what follows `GIT binary patch`. */
export function readBinary(lines: PatchLines, path: string): FilePatch["binary"] {
  const forward = readBinaryHunk(lines);
  if (!forward) throw damaged(path);
  return { forward, reverse: readBinaryHunk(lines) };
}

function readBinaryHunk(lines: PatchLines): BinaryHunk | undefined {
  const [, method, size] = /^(literal|delta) (\d{1,15})$/.exec(lines.peek()) ?? [];
  if (method !== "literal" && method !== "delta") return undefined;
  lines.take();
  const hunk: BinaryHunk = { method, size: Number(size), lines: [] };
  while (/^[A-Za-z][!-~]{5,65}$/.test(lines.peek())) hunk.lines.push(lines.take());
  if (lines.peek() === "") lines.take();
  return hunk;
}

export function damaged(path: string): CommandError {
  const cause = line`The patch to ${code(path || ".")} is cut short or damaged: a hunk does not have the lines that its header counts`;
  return unreadablePatch(cause);
}
