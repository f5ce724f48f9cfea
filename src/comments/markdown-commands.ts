import type { Nodes } from "mdast";
import { fromMarkdown } from "mdast-util-from-markdown";
import { type Aside, findCommands } from "./find-commands.ts";
import type { TypedCommand } from "./typed-command.ts";

const NOT_PROSE = new Set<Nodes["type"]>(["blockquote", "code", "definition", "html", "inlineCode"]);

// Anyone may be able to comment. Emphasis, links and headings hide nothing, and thousands of them take minutes to parse.
const PARSING = {
  extensions: [
    { disable: { null: ["attention", "labelStartImage", "labelStartLink", "labelEnd", "setextUnderline"] } },
  ],
};

/** A mark that opens a quotation or a list item. The parser's time grows with the square of their number. */
const CONTAINER_MARK = /(?<=^|[ \t>])(?:>|[-*+](?=\s)|\d{1,9}[.)](?=\s))/gm;
const LEADING_MARKS = /^[-*+>\d.) \t]+/gm;

/** The tags that quote, fold or strike out whatever lies between them. A comment is matched only to step over it. */
const ENCLOSING_TAG = /<!--[\s\S]*?(?:-->|$)|<(\/?)(?:blockquote|pre|code|kbd|samp|tt|details|del|s|strike)(?=[\s>])/gi;

/** The commands in a Markdown comment. They are read from its source: `*` and `_` in a command are not emphasis. */
export function markdownCommands(comment: string): TypedCommand[] {
  return findCommands(comment, markdownAsides);
}

export function markdownAsides(text: string): Aside[] {
  if (isMostlyMarks(text)) return [{ start: 0, end: text.length }];
  const asides: Aside[] = [];
  const openElements: Aside[] = [];
  const unread: Nodes[] = [fromMarkdown(text, PARSING)];

  for (let node = unread.pop(); node; node = unread.pop()) {
    if (!NOT_PROSE.has(node.type)) {
      for (const child of "children" in node ? node.children.toReversed() : []) unread.push(child);
      continue;
    }
    const [start = 0, end = 0] = [node.position?.start.offset, node.position?.end.offset];
    asides.push({
      start,
      end,
      code: node.type === "code" ? contentsOf(node.value, text.slice(start, end)) : undefined,
    });

    // Markdown goes on between an HTML element's tags, so the parser gives each tag as a node of its own.
    for (const [, slash] of node.type === "html" ? node.value.matchAll(ENCLOSING_TAG) : []) {
      if (slash === "") openElements.push({ start, end: text.length });
      const closed = slash === "/" && openElements.pop();
      if (closed) asides.push({ start: closed.start, end });
    }
  }
  return [...asides, ...openElements];
}

// The parser leaves out the block's last line end.
function contentsOf(value: string, source: string): string {
  return value + (/\r\n[^\n]*$/.test(source) ? "\r\n" : "\n");
}

/** More marks than any list or patch of this length has. */
function isMostlyMarks(text: string): boolean {
  const marks = text.match(LEADING_MARKS)?.join("\n").match(CONTAINER_MARK) ?? [];
  return marks.length > Math.max(4000, text.length / 16);
}
