import { consoleUrl } from "./console-path.ts";
import type { Block, Document, Inline, Line } from "./document.ts";

/** GitHub's Markdown. */
export function renderMarkdown(document: Document, publicUrl: string | undefined): string {
  function renderInline(inline: Inline): string {
    if (typeof inline === "string") return escapeText(inline);
    switch (inline.kind) {
      case "code":
        return codeSpan(inline.text);
      case "strong":
        return `**${escapeText(inline.text)}**`;
      case "link":
        return `[${escapeText(inline.text)}](<${new URL(inline.url).href}>)`;
      case "reference": {
        const url = consoleUrl(publicUrl, inline.reference);
        return url === undefined ? codeSpan(inline.text) : `[${codeSpan(inline.text)}](<${url}>)`;
      }
    }
  }

  function renderLine(line: Line): string {
    return line.map(renderInline).join("");
  }

  function renderBlock(block: Block): string {
    switch (block.kind) {
      case "paragraph":
        return renderLine(block.line);
      case "heading":
        return `#### ${escapeText(block.text)}`;
      case "list":
        return block.items.map((item) => `- ${renderLine(item)}`).join("\n");
      case "table": {
        const rows = block.rows.map((row) => row.map((cell) => renderLine(cell).replace(/(?<!\\)\|/g, "\\|")));
        const header = [block.columns.map(escapeText), block.columns.map(() => "---")];
        return [...header, ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");
      }
      case "code": {
        const fence = backticksAround(block.text, 3);
        return `${fence}${block.language ?? ""}\n${block.text}\n${fence}`;
      }
      case "fold":
        return [
          `<details><summary>\n\n${escapeText(block.title)}\n\n</summary>`,
          ...block.blocks.map(renderBlock),
          "</details>",
        ].join("\n\n");
      case "next":
        return `${escapeText(block.lead)}: ${codeSpan(`/fcm ${block.command}`)}`;
    }
  }

  return document.map(renderBlock).join("\n\n");
}

// A backslash does not stop GitHub from linking a mention or a ticket. A code span does.
const LINKED_BY_GITHUB = /((?<![\w`])@[\w/-]+|#\d+)/;

function escapeText(text: string): string {
  return text
    .replace(/[\r\n]+/g, " ")
    .split(LINKED_BY_GITHUB)
    .map((part, index) => (index % 2 ? codeSpan(part) : part.replace(/[\\`*_[\]<>&|~#$!]/g, "\\$&")))
    .join("");
}

function codeSpan(text: string): string {
  const flat = text.replace(/[\r\n]+/g, " ");
  const fence = backticksAround(flat, 1);
  const padding = /^[` ]|[` ]$|^$/.test(flat) ? " " : "";
  return fence + padding + flat + padding + fence;
}

function backticksAround(text: string, least: number): string {
  const runs = text.match(/`+/g) ?? [];
  return "`".repeat(runs.reduce((most, run) => Math.max(most, run.length + 1), least));
}
