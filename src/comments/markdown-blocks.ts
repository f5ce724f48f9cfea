import { LineCursor } from "./line-cursor.ts";
import { HTML_TAG, isOnlyDefinitions } from "./markdown-inlines.ts";

/** A leaf of GitHub's block structure. Each line of a quotation or a footnote is also given as `quoted`. */
export interface MarkdownBlock {
  kind: "paragraph" | "heading" | "row" | "html" | "code" | "quoted";
  start: number;
  end: number;
  /** A code block's contents. */
  code: string;
}

/** A quotation, a footnote, or a list item whose contents are indented by `width`. */
type Container = "quote" | "footnote" | { width: number; empty: boolean };

/** The block that the next line may add to. */
interface Leaf {
  block: MarkdownBlock;
  fence?: { marks: string; indent: number };
  /** What ends an HTML block that a blank line does not. */
  ending?: RegExp;
  held?: string;
  /** A paragraph's lines, without the marks of its containers. */
  lines?: { start: number; text: string }[];
}

/** Each line is checked against every open container, so their number must have a bound. */
const DEEPEST = 100;

const LINE = /([^\r\n]*)(\r\n?|\n|$)/g;
const RULE = /^(?:(?:\* *){3,}|(?:- *){3,}|(?:_ *){3,})$/;
const LIST_MARK = /^(?:[-+*]|(\d{1,9})[.)])(?= |$)/;
const FOOTNOTE_MARK = /^\[\^[^\] ]+\]: */;
const UNDERLINE = /^(?:=+|-+) *$/;
const TABLE_RULE_CELL = /^ *:?-+:? *$/;
const FENCE = /^(?:`{3,}(?!`)(?=[^`]*$)|~{3,})/;
const BLOCK_ELEMENTS =
  `address article aside base basefont blockquote body caption center col colgroup dd details dialog
  dir div dl dt fieldset figcaption figure footer form frame frameset h[1-6] head header hr html iframe legend li link
  main menu menuitem nav noframes ol optgroup option p param section summary table tbody td tfoot th thead title
  tr track ul`.split(/\s+/);
const HTML_BLOCKS: [opening: RegExp, ending?: RegExp][] = [
  [/^<(?:pre|script|style)(?:[ >]|$)/i, /<\/(?:pre|script|style)>/i],
  [/^<!--/, /-->/],
  [/^<\?/, /\?>/],
  [/^<![A-Z]/, />/],
  [/^<!\[CDATA\[/, /\]\]>/],
  [new RegExp(`^</?(?:${BLOCK_ELEMENTS.join("|")})(?:[ >]|/>|$)`, "i")],
];
const DISPUTED_HTML = [/^<![a-z]/, /^<\/?(?:textarea|search|source)\b/i];
const LONE_TAG = new RegExp(`^(?:${HTML_TAG.source}) *$`, "i");

/**
 * The blocks of a comment, in one pass, or nothing if it is nested past all reason. No library will do: micromark
 * takes minutes over crafted text, and markdown-it drops a patch's CRs and reads as prose what GitHub shows as quoted.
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
    } else if (leaf && unmatched < 0 && underlines(leaf, line)) {
      leaf = undefined;
    } else if (leaf && unmatched < 0 && startsTable(leaf, line)) {
      // The paragraph's last line turns out to be the table's first row.
      const header = { ...leaf.block, kind: "row" as const, start: leaf.lines?.at(-1)?.start ?? index };
      leaf.block.end = header.start;
      blocks.push(header);
      leaf = { block: header };
    } else {
      const inParagraph = leaf?.block.kind === "paragraph";
      const opened = openContainers(line, inParagraph && unmatched < 0);
      const mayCarryOn = inParagraph && opened.length === 0;
      // GitHub ends a list item at two blank lines, if it holds only link definitions.
      const inGap = line.isBlank && /^[ \t>]*[\r\n]/.test(text.slice(end + lineEnd.length));
      const emptiesItem = inGap && typeof containers.at(-1) === "object" && holdsOnlyDefinitions(leaf);
      // Only some versions take a form feed for a space.
      const hasFormFeed = (mayCarryOn || line.indent < 4) && /[\f\v]/.test(source);
      if (emptiesItem || hasFormFeed || isDisputed(line, mayCarryOn && unmatched >= 0)) {
        const start = leaf && mayCarryOn ? leaf.block.start : index;
        return [...blocks, { kind: "quoted", start, end: text.length, code: "" }];
      }
      const started = startLeaf(line, index, mayCarryOn);
      if (leaf && mayCarryOn && started?.lines) {
        leaf.block.end = end;
        leaf.lines?.push(...started.lines);
      } else {
        const inTable = leaf?.block.kind === "row" && unmatched < 0 && opened.length === 0;
        if (inTable && started?.lines && cellsOf(line.rest).length > 0) {
          [started.block.kind, started.lines] = ["row", undefined];
        }
        containers.splice(unmatched < 0 ? containers.length : unmatched, DEEPEST, ...opened);
        if (containers.length > DEEPEST) return undefined;
        // Quoted code is nobody's attachment, but a quoted tag that stays open encloses what follows the quotation.
        if (started && !(started.block.kind === "code" && containers.some(isQuoting))) blocks.push(started.block);
        const isWhole = started && !started.fence && addLine(started, line, lineEnd);
        leaf = isWhole ? undefined : started;
      }
    }
    if (containers.some(isQuoting)) blocks.push({ kind: "quoted", start: index, end, code: "" });
  }
  return blocks;
}

function isQuoting(container: Container): boolean {
  return container === "quote" || container === "footnote";
}

/** Steps over a container's mark or indentation, if the line has it. */
function continues(container: Container, line: LineCursor): boolean {
  if (container === "quote") return line.skipQuoteMark();
  if (container === "footnote") {
    if (line.indent < 4) return line.source === "";
    line.skip(4);
    return true;
  }
  if (line.indent < container.width && (container.empty || !line.isBlank)) return false;
  container.empty &&= line.isBlank;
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
    const [footnote] = FOOTNOTE_MARK.exec(rest) ?? [];
    if (footnote !== undefined) {
      line.skip(indent + footnote.length);
      opened.push("footnote");
      continue;
    }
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

/** Whether versions of CommonMark disagree that the line starts a block, and so on all that follows it. */
function isDisputed({ indent, rest }: LineCursor, isLazy: boolean): boolean {
  if (indent >= 4) return false;
  return DISPUTED_HTML.some((opening) => opening.test(rest)) || (isLazy && !htmlBlockOf(rest) && LONE_TAG.test(rest));
}

function htmlBlockOf(text: string): (typeof HTML_BLOCKS)[number] | undefined {
  return HTML_BLOCKS.find(([opening]) => opening.test(text));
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
  const paragraph = { block: block("paragraph"), lines: [{ start: lineStart + line.offsetAfter(indent), text: rest }] };
  if (indent >= 4) return inParagraph ? paragraph : { block: block("code") };
  if (/^#{1,6}(?: |$)/.test(rest) || RULE.test(rest)) return { block: block("heading") };
  const [marks] = FENCE.exec(rest) ?? [];
  if (marks !== undefined) return { block: block("code"), fence: { marks, indent } };
  const html = htmlBlockOf(rest);
  if (html || (!inParagraph && LONE_TAG.test(rest))) return { block: block("html"), ending: html?.[1] };
  return paragraph;
}

/** Whether the line makes a heading of the paragraph above it. */
function underlines(leaf: Leaf, line: LineCursor): boolean {
  return leaf.lines !== undefined && line.indent < 4 && UNDERLINE.test(line.rest) && !holdsOnlyDefinitions(leaf);
}

function holdsOnlyDefinitions(leaf: Leaf | undefined): boolean {
  return leaf?.lines !== undefined && isOnlyDefinitions(leaf.lines.map(({ text }) => text).join("\n"));
}

/** Whether the line is the rule under a table's first row. */
function startsTable({ lines }: Leaf, line: LineCursor): boolean {
  const header = lines?.at(-1);
  if (!header || line.indent >= 4 || LIST_MARK.test(line.rest) || UNDERLINE.test(line.rest)) return false;
  const cells = cellsOf(line.rest);
  const isRule = cells.length > 0 && cells.every((cell) => TABLE_RULE_CELL.test(cell));
  return isRule && cells.length === cellsOf(header.text).length;
}

function cellsOf(row: string): string[] {
  const cells = row.replace(/(?<! ) +$/, "").split(/(?<!\\)\|/);
  return cells.slice(cells[0] === "" ? 1 : 0, cells.at(-1) === "" ? -1 : undefined);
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
