import { type ExcludedRange, fencedBlockAt, findCommands } from "./find-commands.ts";
import type { TypedCommand } from "./typed-command.ts";

const OPENING = /^(?!.*\}\}\})\s*\{\{\{(?:\s*#!([\w+-]\S*)|\s*$)/;
const QUOTATION = /^(?:\s*>| {2}| ?\t)/;

/** Trac's older commit hook posts a log message unquoted, in its author's name. */
const COMMIT_NOTICE = /^\(In \[[^\]]+\]\)/;

/** The commands in a comment in Trac's wiki markup. */
export function tracCommands(comment: string): TypedCommand[] {
  return COMMIT_NOTICE.test(comment) ? [] : findCommands(comment, tracExcluded);
}

function tracExcluded(text: string): ExcludedRange[] {
  const excluded: ExcludedRange[] = [];
  for (let start = 0; start < text.length; ) {
    const line = lineAt(text, start);
    const quotation = QUOTATION.test(line) ? { start, end: start + line.length } : undefined;
    const range = blockAt(text, start) ?? fencedBlockAt(text, start) ?? quotation;
    if (range) excluded.push(range);
    start = (range?.end ?? start + line.length) + 1;
  }
  return excluded;
}

/** Blocks nest, and one that is never closed runs to the end. */
function blockAt(text: string, start: number): ExcludedRange | undefined {
  const first = lineAt(text, start);
  const opening = OPENING.exec(first);
  if (!opening) return undefined;

  const lines: string[] = [];
  let end = start + first.length;
  for (let depth = 1; end < text.length; ) {
    const line = lineAt(text, end + 1);
    end += line.length + 1;
    if (OPENING.test(line)) depth++;
    else if (line.trim() === "}}}" && --depth === 0) break;
    lines.push(line);
  }

  const namedInside = opening[1] === undefined ? /^\s*#!([\w+-]\S*)/.exec(lines[0] ?? "")?.[1] : undefined;
  if ((opening[1] ?? namedInside) === "comment") return { start, end };
  const body = namedInside === undefined ? lines : lines.slice(1);
  const indent = first.slice(0, first.indexOf("{"));
  const margin = body.every((line) => line === "" || line.startsWith(indent)) ? indent.length : 0;
  return { start, end, code: body.map((line) => `${line.slice(margin)}\n`).join("") };
}

function lineAt(text: string, start: number): string {
  const end = text.indexOf("\n", start);
  return text.slice(start, end < 0 ? undefined : end);
}
