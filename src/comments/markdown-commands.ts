import type { Nodes } from "mdast";
import { fromMarkdown } from "mdast-util-from-markdown";
import { gfmFromMarkdown } from "mdast-util-gfm";
import { gfm } from "micromark-extension-gfm";
import { type Aside, findCommands } from "./find-commands.ts";
import type { TypedCommand } from "./typed-command.ts";

const NOT_PROSE = new Set<Nodes["type"]>([
  "blockquote",
  "code",
  "definition",
  "delete",
  "footnoteDefinition",
  "html",
  "image",
  "inlineCode",
  "link",
]);

/** The tags that quote, fold or strike out whatever lies between them. A comment is matched only to step over it. */
const ENCLOSING_TAG = /<!--[\s\S]*?(?:-->|$)|<(\/?)(?:blockquote|pre|code|kbd|samp|tt|details|del|s|strike)(?=[\s>])/gi;

/** The commands in a Markdown comment. They are read from its source: `*` and `_` in a command are not emphasis. */
export function markdownCommands(comment: string): TypedCommand[] {
  return findCommands(comment, markdownAsides);
}

export function markdownAsides(text: string): Aside[] {
  const asides: Aside[] = [];
  const openElements: Aside[] = [];
  const unread: Nodes[] = [fromMarkdown(text, { extensions: [gfm()], mdastExtensions: [gfmFromMarkdown()] })];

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
