import type { Block, Document, Line } from "../document/document.ts";
import { flattenLine, inertUrl, type Span, ZERO_WIDTH_SPACE } from "./flatten.ts";

/** How one service's Markdown differs from another's. */
export interface Dialect {
  /** What it links or expands even after a backslash. Only a code span stops that. It has no capturing group. */
  active: RegExp;
  /** What a backslash turns back into text. */
  escaped: RegExp;
  /** A `|` that does not end a table's cell. */
  pipe: string;
  hasFolds: boolean;
  /** Older parsers take any three backticks at the start of a line for a fence, and any bracket for a link's. */
  isCommonMark: boolean;
}

const EMOJI = /(?<![^\W_]):[\w+-]+:/;
const MATHS = /\$\S*\$/;
const REDMINE_LINK =
  /\[\[+|#note|\br\d+\b|(?:attachment|commit|document|export|forum|message|news|project|source|user|version):\S+/;

/** Adds what is active everywhere: URLs, addresses, mentions, ticket numbers and the start of a command. */
function anyOf(...own: RegExp[]): RegExp {
  const shared = [/[a-z]{1,20}:\/\/\S*/, /www\.\S+/, /[\w.+-]{0,64}@[\w./-]*[\w/]/, /#\d/, /^\s*[/／]fcm/];
  // A code span that ended inside a word would make a new word of the rest.
  return new RegExp(`(?:${[...shared, ...own].map(({ source }) => source).join("|")})\\w*`, "i");
}

export const GITHUB: Dialect = {
  active: anyOf(EMOJI, MATHS, /\bGH-\d/),
  escaped: /[\\`*_[\]<>&~#$!]/g,
  pipe: "\\|",
  hasFolds: true,
  isCommonMark: true,
};

export const MATTERMOST: Dialect = {
  active: anyOf(EMOJI, MATHS, /[#~][\w.-]*\w/),
  escaped: /[\\`*_[\]<>&~#!]/g,
  pipe: "\\|",
  hasFolds: false,
  isCommonMark: true,
};

/** Both of Redmine's: "Markdown" and "CommonMark Markdown". */
export const REDMINE: Dialect = {
  active: anyOf(REDMINE_LINK, /![\w-]{0,100}:\S+/, /\{\{[<>]?toc/),
  escaped: /[\\`*_[\]<>&~#!{}^]/g,
  pipe: "&#124;",
  hasFolds: false,
  isCommonMark: false,
};

export function renderMarkdown(document: Document, publicUrl: string | undefined, dialect = GITHUB): string {
  function renderSpan({ style, text, url }: Span, inCell: boolean): string {
    const escaped = text.replace(dialect.escaped, "\\$&").replaceAll("|", dialect.pipe);
    // In a table a pipe ends the cell even inside a code span, and dialects disagree on how to escape it there.
    const parts = inCell ? text.split("|") : [text];
    const marked = {
      text: escaped,
      code: parts.map(codeSpan).join(dialect.pipe),
      strong: escaped.replace(/\S(?:.*\S)?/, "**$&**"),
    }[style];
    if (url === undefined) return marked;
    const isLabel = dialect.isCommonMark || !/[[\]\\]/.test(text);
    return `${isLabel ? `[${marked}]` : `${marked} [↗]`}(${inertUrl(url)})`;
  }

  function defuseFences(text: string): string {
    return dialect.isCommonMark ? text : text.replace(/^ *(?=```|~~~)/gm, `$&${ZERO_WIDTH_SPACE}`);
  }

  function renderLine(line: Line, inCell = false): string {
    const spans = flattenLine(line, publicUrl, dialect.active).map((span) => renderSpan(span, inCell));
    return defuseFences(spans.join("").trim())
      .replace(/^[-+]/, "\\$&")
      .replace(/^(\d+)([.)])(?=\s|$)/, "$1\\$2");
  }

  function renderBlock(block: Block): string {
    switch (block.kind) {
      case "paragraph":
        return renderLine(block.line);
      case "heading":
        return `#### ${renderLine([block.text])}`.replace(/#$/, "# #");
      case "list":
        return block.items.map((item) => `- ${renderLine(item)}`).join("\n");
      case "table": {
        const [header = [], ...rows] = [block.columns.map((column) => [column]), ...block.rows].map((row) =>
          row.map((cell) => renderLine(cell, true)),
        );
        return [header, header.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");
      }
      case "code": {
        const fence = backticksAround(block.text, 3);
        return `${fence}${block.language ?? ""}\n${defuseFences(block.text)}\n${fence}`;
      }
      case "fold": {
        const [title, blocks] = [renderLine([block.title]), block.blocks.map(renderBlock)];
        const summary = `<details><summary>\n\n${title}\n\n</summary>`;
        return (dialect.hasFolds ? [summary, ...blocks, "</details>"] : [`${title}:`, ...blocks]).join("\n\n");
      }
      case "next":
        return renderLine([`${block.lead}: `, { kind: "code", text: `/fcm ${block.command}` }]);
    }
  }

  return document.map(renderBlock).join("\n\n");
}

function codeSpan(text: string): string {
  if (text.trim() === "") return text;
  const fence = backticksAround(text, 1);
  const padding = /^[` ]|[` ]$/.test(text) ? " " : "";
  return fence + padding + text + padding + fence;
}

function backticksAround(text: string, least: number): string {
  const runs = text.match(/`+/g) ?? [];
  return "`".repeat(runs.reduce((most, run) => Math.max(most, run.length + 1), least));
}
