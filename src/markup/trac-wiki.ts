import type { Content, Document, Inline, Line, Reference } from "../document/document.ts";
import { flattenLine, inertUrl, oneLine, type Span, unfold, ZERO_WIDTH_SPACE } from "./flatten.ts";
import { type DiffPart, splitDiff } from "./trac-diff.ts";

export interface TracLinks {
  publicUrl: string | undefined;
  /** Trac's name for a project's repository: "" for its default one, and nothing if it cannot show the project. */
  repositoryOf(project: string): string | undefined;
}

/** Trac's `!` escapes exactly these words. Before anything that is not markup, it would be shown. */
const ESCAPABLE = /(?<=^|[ (])(?:#\d+|r\d+|(?:[A-Z][a-z]+){2,})(?=[.,;)]?(?: |$))/g;

/** Any other word with something in it that Trac, or one of its plugins, may read as markup. */
const MARKUP =
  /''|\*\*|\/\/|__|~~|,,|\\\\|\|[|-]|[\^`{[@#]|!.|\w:[^\s\d]|[a-zA-Z]:\d|\br\d|\p{Lu}\p{Ll}+\/?\p{Lu}\p{Ll}/u;

/** What starts a list, a heading, a quotation or a rule. */
const STARTS_BLOCK = /^(?:[-•=>]|\*(?!\*)|\w+\.\s)/;

/** Trac's wiki markup. */
export function renderTracWiki(document: Document, links: TracLinks): string {
  function renderLine(line: Line): string {
    const rendered: string[][] = [];
    let run: Inline[] = [];
    for (const inline of [...line, undefined]) {
      const link = typeof inline === "object" && inline.kind === "reference" && tracLink(inline, links);
      if (inline !== undefined && !link) run.push(inline);
      else {
        rendered.push([...flattenLine(run, links.publicUrl).map(renderSpan), link || ""]);
        run = [];
      }
    }
    // A last "!" or "*" would otherwise become part of the markup that follows it.
    const pieces = rendered.flat().filter((piece) => piece !== "");
    const apart = pieces.map((piece, index) => (/[!*]$/.test(pieces[index - 1] ?? "") ? ZERO_WIDTH_SPACE : "") + piece);
    return apart.join("").trim();
  }

  function renderBlock(block: Content): string {
    switch (block.kind) {
      case "paragraph": {
        const text = renderLine(block.line);
        return STARTS_BLOCK.test(text) ? ZERO_WIDTH_SPACE + text : text;
      }
      case "heading":
        return `==== ${renderLine([block.text])} ====`;
      case "list":
        return block.items.map((item) => ` * ${renderLine(item)}`).join("\n");
      case "table": {
        const header = `||${block.columns.map((column) => `= ${renderLine([column])} =`).join("||")}||`;
        return [header, ...block.rows.map((row) => `|| ${row.map(renderLine).join(" || ")} ||`)].join("\n");
      }
      case "code": {
        const parts = block.language === "diff" ? splitDiff(block.text) : [];
        return parts.map(renderPart).join("\n") || renderPart({ processor: "default", text: block.text });
      }
    }
  }

  // Trac's tables have no margins, so two in a row would look like one.
  const gapBefore = (block: Content, previous: Content | undefined): string =>
    block.kind === "table" && previous?.kind === "table" ? "[[BR]]\n\n" : "";
  return unfold(document)
    .map((block, index, blocks) => gapBefore(block, blocks[index - 1]) + renderBlock(block))
    .join("\n\n");
}

function renderPart({ processor, text }: DiffPart): string {
  return `{{{#!${processor}\n${defuseBraces(text)}\n}}}`;
}

function renderSpan({ style, text, url }: Span): string {
  if (url !== undefined)
    return isLabel(text) ? `[${inertUrl(url)} ${text}]` : `${monospace(text)} [${inertUrl(url)} ↗]`;
  if (style === "code") return monospace(text);
  const escaped = text.replace(/\S+/g, (word) => {
    const isMarkup = MARKUP.test(word.replace(ESCAPABLE, "x")) || /^[/／]fcm/i.test(word);
    return isMarkup ? monospace(word) : word.replace(ESCAPABLE, "!$&");
  });
  return style === "strong" && !/^\*|[!*]$/.test(escaped) ? `**${escaped}**` : escaped;
}

function monospace(text: string): string {
  return text.replace(/(`+)|[^`]+/g, (run, backticks) => (backticks ? `{{{${run}}}}` : `\`${run}\``));
}

function isLabel(text: string): boolean {
  return /^[^\s\u200B'"\]][^\]]*$/.test(text);
}

/** A line of braces would open or close a block. Python, and so Trac, knows more line ends than JavaScript does. */
function defuseBraces(text: string): string {
  return text.replace(/(?:[^\p{Cc}\u2028\u2029]|\t)+/gu, (line) =>
    /^\s*(?:\{\{\{|\}\}\})/.test(line) ? line.replace(/[{}]/, `${ZERO_WIDTH_SPACE}$&`) : line,
  );
}

/** A `source:`, `changeset:`, `log:` or `diff:` link, if Trac can show the reference and its syntax can spell it. */
function tracLink({ text, reference }: { text: string; reference: Reference }, links: TracLinks): string | undefined {
  const repository = "project" in reference ? links.repositoryOf(reference.project) : undefined;
  const paths =
    "path" in reference ? [reference.path] : "old" in reference ? [reference.old.path, reference.new.path] : [];
  const label = oneLine(text);
  if (repository === undefined || !isLabel(label) || paths.some((path) => /["@#?:\p{Cc}\p{Zl}\p{Zp}]/u.test(path))) {
    return undefined;
  }
  const at = (path: string, revision: number | string | undefined): string =>
    (`${repository}${path}`.replace(/^\//, "") || "/") + (revision === undefined ? "" : `@${revision}`);
  switch (reference.to) {
    case "source":
      return `[source:"${at(reference.path, reference.revision)}" ${label}]`;
    case "changeset":
      return `[changeset:"${reference.revision}${repository && `/${repository}`}" ${label}]`;
    case "log":
      return `[log:"${at(reference.path, `${reference.from}:${reference.until}`)}" ${label}]`;
    case "diff":
      return `[diff:"${[reference.old, reference.new].map(({ path, revision }) => at(path, revision)).join("//")}" ${label}]`;
    default:
      return undefined;
  }
}
