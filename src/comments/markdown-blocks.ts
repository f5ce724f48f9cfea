import { LineCursor } from "./line-cursor.ts";
import { HTML_TAG } from "./markdown-inlines.ts";

/** A leaf of CommonMark's block structure. Whatever lies in a quotation is given only as `quoted`. */
export interface MarkdownBlock {
  kind: "paragraph" | "heading" | "html" | "code" | "quoted";
  start: number;
  end: number;
  /** A code block's contents. */
  code: string;
}

/** A quotation, or a list item whose contents are indented by `width`. */
type Container = "quote" | { width: number; empty: boolean };

/** The block that the next line may add to. */
interface Leaf {
  block: MarkdownBlock;
  fence?: { marks: string; indent: number };
  /** What ends an HTML block that a blank line does not. */
  ending?: RegExp;
  held?: string;
}

/** Each line is checked against every open container, so their number must have a bound. */
const DEEPEST = 100;

const LINE = /([^\r\n]*)(\r\n?|\n|$)/g;
const RULE = /^(?:(?:\* *){3,}|(?:- *){3,}|(?:_ *){3,})$/;
const LIST_MARK = /^(?:[-+*]|(\d{1,9})[.)])(?= |$)/;
const FENCE = /^(?:`{3,}(?!`)(?=[^`]*$)|~{3,})/;
const BLOCK_ELEMENTS =
  `address article aside base basefont blockquote body caption center col colgroup dd details dialog
  dir div dl dt fieldset figcaption figure footer form frame frameset h[1-6] head header hr html iframe legend li link
  main menu menuitem nav noframes ol optgroup option p param search section summary table tbody td tfoot th thead title
  tr track ul`.split(/\s+/);
const HTML_BLOCKS: [opening: RegExp, ending?: RegExp][] = [
  [/^<(?:pre|script|style|textarea)(?:[ >]|$)/i, /<\/(?:pre|script|style|textarea)>/i],
  [/^<!--/, /-->/],
  [/^<\?/, /\?>/],
  [/^<![a-z]/i, />/],
  [/^<!\[CDATA\[/, /\]\]>/],
  [new RegExp(`^</?(?:${BLOCK_ELEMENTS.join("|")})(?:[ >]|/>|$)`, "i")],
];
const LONE_TAG = new RegExp(`^(?:${HTML_TAG.source}) *$`, "i");

/**
 * The blocks of a comment, in one pass, or nothing if it is nested past all reason. Markdown libraries take minutes
 * over crafted text, and anyone may be able to comment. An underlined heading is read as a paragraph.
 */
export function markdownBlocks(text: string): MarkdownBlock[] | undefined {
  const blocks: MarkdownBlock[] = [];
  const containers: Container[] = [];
  let leaf: Leaf | undefined;

  for (const { index, 1: source = "", 2: lineEnd = "" } of text.matchAll(LINE)) {
    if (index === text.length) break;
    const line = new LineCursor(source);
    const end = index + source.length;
    const unmatched = containers.findIndex((container) => !continues(container, line));

    if (leaf && unmatched < 0 && takesLine(leaf, line)) {
      leaf.block.end = end;
      if (addLine(leaf, line, lineEnd)) leaf = undefined;
    } else {
      const inParagraph = leaf?.block.kind === "paragraph";
      const opened = openContainers(line, inParagraph && unmatched < 0);
      const mayCarryOn = inParagraph && opened.length === 0;
      const started = startLeaf(line, index, mayCarryOn);
      if (leaf && mayCarryOn && started?.block.kind === "paragraph") leaf.block.end = end;
      else {
        containers.splice(unmatched < 0 ? containers.length : unmatched, DEEPEST, ...opened);
        if (containers.length > DEEPEST) return undefined;
        if (started && !containers.includes("quote")) blocks.push(started.block);
        const isWhole = started && !started.fence && addLine(started, line, lineEnd);
        leaf = isWhole ? undefined : started;
      }
    }
    if (containers.includes("quote")) blocks.push({ kind: "quoted", start: index, end, code: "" });
  }
  return blocks;
}

/** Steps over a container's mark or indentation, if the line has it. */
function continues(container: Container, line: LineCursor): boolean {
  if (container === "quote") return line.skipQuoteMark();
  if (line.isBlank ? container.empty : line.indent < container.width) return false;
  container.empty = false;
  line.skip(Math.min(container.width, line.indent));
  return true;
}

function openContainers(line: LineCursor, interrupts: boolean): Container[] {
  const opened: Container[] = [];
  while (opened.length <= DEEPEST && line.indent < 4) {
    if (line.skipQuoteMark()) {
      opened.push("quote");
      continue;
    }
    const { indent, rest } = line;
    const [mark, number = "1"] = LIST_MARK.exec(rest) ?? [];
    if (mark === undefined || RULE.test(rest)) break;
    const empty = /^ *$/.test(rest.slice(mark.length));
    if (interrupts && opened.length === 0 && (empty || number !== "1")) break;
    line.skip(indent + mark.length);
    const padding = empty || line.indent > 4 ? 1 : line.indent;
    line.skip(padding);
    opened.push({ width: indent + mark.length + padding, empty });
  }
  return opened;
}

function startLeaf(line: LineCursor, lineStart: number, inParagraph: boolean): Leaf | undefined {
  if (line.isBlank) return undefined;
  const { indent, rest } = line;
  const block = (kind: MarkdownBlock["kind"]): MarkdownBlock => ({
    kind,
    start: lineStart + line.offsetAfter(indent),
    end: lineStart + line.source.length,
    code: "",
  });
  if (indent >= 4) return { block: block(inParagraph ? "paragraph" : "code") };
  if (/^#{1,6}(?: |$)/.test(rest) || RULE.test(rest)) return { block: block("heading") };
  const [marks] = FENCE.exec(rest) ?? [];
  if (marks !== undefined) return { block: block("code"), fence: { marks, indent } };
  const html = HTML_BLOCKS.find(([opening]) => opening.test(rest));
  if (html || (!inParagraph && LONE_TAG.test(rest))) return { block: block("html"), ending: html?.[1] };
  return { block: block("paragraph") };
}

/** Whether a block takes a line whatever marks it starts with. */
function takesLine({ block, fence, ending }: Leaf, line: LineCursor): boolean {
  if (block.kind === "html") return ending !== undefined || !line.isBlank;
  return block.kind === "code" && (fence !== undefined || line.isBlank || line.indent >= 4);
}

/** Gives whether the line is the block's last. */
function addLine(leaf: Leaf, line: LineCursor, lineEnd: string): boolean {
  const { block, fence, ending } = leaf;
  if (block.kind !== "code") return block.kind === "heading" || (ending?.test(line.rest) ?? false);
  if (fence && line.indent < 4 && line.rest.startsWith(fence.marks) && /^(?:`+|~+) *$/.test(line.rest)) return true;
  const text = line.sourceAfter(Math.min(fence?.indent ?? 4, line.indent)) + (lineEnd || "\n");
  // Blank lines belong to an indented block only if more of it follows.
  leaf.held = (leaf.held ?? "") + text;
  if (fence || !line.isBlank) [block.code, leaf.held] = [block.code + leaf.held, ""];
  return false;
}
