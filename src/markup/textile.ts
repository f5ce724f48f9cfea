import type { Content, Document, Line } from "../document/document.ts";
import { flattenLine, inertUrl, type Span, unfold, ZERO_WIDTH_SPACE } from "./flatten.ts";

/** Textile has no escape character, but it leaves numeric entities alone, and so do Redmine's links and macros. */
const MARKUP = /[&<>"*@!|#{}[\]=\\]|(?<![\p{L}\d])[-_+^~%?]|%(?=x)|:(?=\S)|\((?<=[A-Z\d]\()|\br(?=\d)|(?<=www)\./gu;

/** Redmine's Textile. */
export function renderTextile(document: Document, publicUrl: string | undefined): string {
  function renderLine(line: Line): string {
    const spans = flattenLine(line, publicUrl);
    const rendered = spans.map((span, index) => {
      // A link's URL runs on to the next space, less any punctuation.
      const runsOn =
        span.url !== undefined &&
        !/^[.,]?(?: |$)/.test(
          spans
            .slice(index + 1, index + 3)
            .map(renderSpan)
            .join(""),
        );
      return renderSpan(span) + (runsOn ? "<notextile></notextile>" : "");
    });
    return rendered.join("").trim();
  }

  function renderBlock(block: Content): string {
    switch (block.kind) {
      case "paragraph":
        // The start of a paragraph can name its kind, as in "h1." or "bq.", and the bot would read a "/fcm".
        return renderLine(block.line).replace(/^[a-z(](?=\S*\. )|^[/／]/, entity);
      case "heading":
        return `h4. ${renderLine([block.text])}`;
      case "list":
        return block.items.map((item) => `* ${renderLine(item)}`).join("\n");
      case "table": {
        const header = `|${block.columns.map((column) => `_. ${renderLine([column])} `).join("|")}|`;
        const cell = (line: Line): string => renderLine(line).replace(/^[.(]/, entity);
        return [header, ...block.rows.map((row) => `| ${row.map(cell).join(" | ")} |`)].join("\n");
      }
      case "code":
        return `<pre>\n${verbatim(block.text)}\n</pre>`;
    }
  }

  return unfold(document).map(renderBlock).join("\n\n");
}

function renderSpan({ style, text, url }: Span): string {
  const escaped = text.replace(MARKUP, entity);
  if (url !== undefined) return `"${escaped.replace(/[()]/g, entity)}":${inertUrl(url)}`;
  if (style === "code") return `<code>${verbatim(text)}</code>`;
  return style === "strong" ? escaped.replace(/^\(/, entity).replace(/\S(?:.*\S)?/, "*$&*") : escaped;
}

function entity(character: string): string {
  return `&#${character.charCodeAt(0)};`;
}

/** Inside `<pre>` and `<code>` an entity is shown as typed, so the few things that still act are broken up instead. */
function verbatim(text: string): string {
  return text
    .replace(/(?![\t\n\r])\p{Cc}/gu, "\uFFFD")
    .replace(/<(?=\/?(?:pre|code|kbd|notextile))|x%(?=x%|&)|:(?=redsh#)/gi, `$&${ZERO_WIDTH_SPACE}`);
}
