import { type Aside, findCommands } from "./find-commands.ts";
import { markdownBlocks } from "./markdown-blocks.ts";
import { markdownInlines } from "./markdown-inlines.ts";
import type { TypedCommand } from "./typed-command.ts";

/** The tags that quote, fold or strike out whatever lies between them. A comment is matched only to step over it. */
const ENCLOSING_TAG = /<!--[\s\S]*?(?:-->|$)|<(\/?)(?:blockquote|pre|code|kbd|samp|tt|details|del|s|strike)(?=[\s>])/gi;

/** The commands in a Markdown comment. They are read from its source: `*` and `_` in a command are not emphasis. */
export function markdownCommands(comment: string): TypedCommand[] {
  return findCommands(comment, markdownAsides);
}

export function markdownAsides(text: string): Aside[] {
  const blocks = markdownBlocks(text);
  if (!blocks) return [{ start: 0, end: text.length }];
  const asides: Aside[] = [];
  const openElements: Aside[] = [];

  function add(kind: string, start: number, end: number): void {
    asides.push({ start, end });
    // Markdown goes on between an HTML element's tags, so each tag comes on its own.
    for (const [, slash] of kind === "html" ? text.slice(start, end).matchAll(ENCLOSING_TAG) : []) {
      if (slash === "") openElements.push({ start, end: text.length });
      const closed = slash === "/" && openElements.pop();
      if (closed) asides.push({ start: closed.start, end });
    }
  }

  for (const { kind, start, end, code } of blocks) {
    if (kind === "code") asides.push({ start, end, code: code || "\n" });
    else if (kind === "html" || kind === "quoted") add(kind, start, end);
    else {
      for (const inline of markdownInlines(text.slice(start, end))) {
        add(inline.kind, start + inline.start, start + inline.end);
      }
    }
  }
  return [...asides, ...openElements];
}
