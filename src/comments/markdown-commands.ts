import { type ExcludedRange, findCommands } from "./find-commands.ts";
import { markdownBlocks } from "./markdown-blocks.ts";
import { markdownInlines } from "./markdown-inlines.ts";
import type { TypedCommand } from "./typed-command.ts";

/** The tags that quote, fold or strike out whatever lies between them. */
const ENCLOSING = new Set(["blockquote", "q", "pre", "code", "kbd", "samp", "tt", "details", "del", "s", "strike"]);
/** A comment and a tag's attributes are matched only to step over them. */
const TAG = /<!--(?:-?>|[\s\S]*?(?:--!?>|$))|<(\/?)([a-z][^\s/<>]*)(?:=\s*"[^"]*"?|=\s*'[^']*'?|[^<>])*/gi;

/** The commands in a Markdown comment. They are read from its source: `*` and `_` in a command are not emphasis. */
export function markdownCommands(comment: string): TypedCommand[] {
  return findCommands(comment, markdownExcluded);
}

export function markdownExcluded(text: string): ExcludedRange[] {
  const blocks = markdownBlocks(text);
  if (!blocks) return [{ start: 0, end: text.length }];
  const excluded: ExcludedRange[] = [];
  /** Where the elements of each name that are still open start. */
  const open = new Map<string, number[]>();

  // Markdown goes on between an HTML element's tags, so each tag comes on its own.
  function readTags(start: number, end: number, mayClose: boolean): void {
    for (const [, slash, spelling = ""] of text.slice(start, end).matchAll(TAG)) {
      const name = spelling.toLowerCase();
      if (!ENCLOSING.has(name)) continue;
      const starts = open.get(name) ?? [];
      open.set(name, starts);
      if (slash === "") starts.push(start);
      const opened = slash === "/" && mayClose ? starts.pop() : undefined;
      if (opened !== undefined) excluded.push({ start: opened, end });
    }
  }

  for (const { kind, start, end, code } of blocks) {
    if (kind === "code") excluded.push({ start, end, code: code || "\n" });
    else if (kind === "html" || kind === "quoted") {
      excluded.push({ start, end });
      if (kind === "html") readTags(start, end, true);
    } else {
      for (const inline of markdownInlines(text.slice(start, end))) {
        const range = { start: start + inline.start, end: start + inline.end };
        excluded.push(range);
        const isSure = inline.kind === "html";
        if (isSure || inline.kind === "unsure") readTags(range.start, range.end, isSure);
      }
    }
  }
  return [...excluded, ...[...open.values()].flat().map((start) => ({ start, end: text.length }))];
}
