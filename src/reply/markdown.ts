import type { Block, Document, Line } from "./document.ts";
import { flattenLine, inertUrl, type Span } from "./flatten-line.ts";

/** How one service's Markdown differs from another's. */
export interface Dialect {
  /** What it links or expands even after a backslash. Only a code span stops that. It has no capturing group. */
  active: RegExp;
  /** What a backslash turns back into text. */
  escaped: RegExp;
  /** A `|` that does not end a table's cell. */
  pipe: string;
  hasFolds: boolean;
}

/** URLs, addresses, mentions, ticket numbers and a line that the bot itself would take for a command. */
const ACTIVE_EVERYWHERE = String.raw`\b[a-z]{1,20}://\S*|www\.\S+|[\w.+-]{0,64}@[\w@./-]*[\w/]|#\d+|^\s*[/／]fcm\b`;
const EMOJI = String.raw`(?<![^\W_]):[\w+-]+:`;

export const GITHUB: Dialect = {
  active: new RegExp(String.raw`${ACTIVE_EVERYWHERE}|${EMOJI}|\bGH-\d+|\$\S*\$`, "i"),
  escaped: /[\\`*_[\]<>&~#$!]/g,
  pipe: "\\|",
  hasFolds: true,
};

export const MATTERMOST: Dialect = {
  active: new RegExp(String.raw`${ACTIVE_EVERYWHERE}|${EMOJI}|[#~][\w.-]*\w|\$\S*\$`, "i"),
  escaped: /[\\`*_[\]<>&~#!]/g,
  pipe: "\\|",
  hasFolds: false,
};

/** Both of Redmine's: "Markdown" and "CommonMark Markdown". */
export const REDMINE: Dialect = {
  active: new RegExp(String.raw`${ACTIVE_EVERYWHERE}|\[\[+|#note-\d+|\br\d+\b|\b[a-z]{4,10}:[^\s]+`, "i"),
  escaped: /[\\`*_[\]<>&~#!{}^]/g,
  pipe: "&#124;",
  hasFolds: false,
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
    return url === undefined ? marked : `[${marked}](${inertUrl(url)})`;
  }

  function renderLine(line: Line, inCell = false): string {
    return flattenLine(line, publicUrl, dialect.active)
      .map((span) => renderSpan(span, inCell))
      .join("")
      .trim()
      .replace(/^[-+]/, "\\$&")
      .replace(/^(\d+)([.)])(?=\s|$)/, "$1\\$2");
  }

  function renderBlock(block: Block): string {
    switch (block.kind) {
      case "paragraph":
        return renderLine(block.line);
      case "heading":
        return `#### ${renderLine([block.text])}`;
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
        return `${fence}${block.language ?? ""}\n${block.text}\n${fence}`;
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
