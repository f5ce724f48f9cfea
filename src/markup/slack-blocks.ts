import { buttonsOf } from "../comments/buttons.ts";
import { type Block, code, type Document, type Line, paragraph, strong } from "../document/document.ts";
import { plainTable, renderPlainText } from "../document/plain-text.ts";
import { shorten } from "../document/shorten.ts";
import { flattenLine, inertUrl, type Span, ZERO_WIDTH_SPACE } from "./flatten.ts";

type SlackBlock =
  { type: "section"; text: { type: "mrkdwn"; text: string; verbatim: true } } | { type: "actions"; elements: object[] };

export interface SlackMessage {
  /** What notifications and screen readers show. */
  text: string;
  blocks: SlackBlock[];
  mrkdwn: false;
  unfurl_links: false;
}

const SECTION_CHARACTERS = 3000;
const FENCE = "```";

/** Up to 500 characters, which fit a section even if every one of them becomes an entity. */
const SLICE = /.{1,500}/gsu;

/** Slack has no escape for its emphasis marks or for emoji, so a word that may hold one is shown as code. */
const ACTIVE = /(?<!\S)\S*?(?:[*~]|(?<![^\W_])_|:[\w+-]+:|:\/\/)\S*/;

/** A message in Block Kit. */
export function renderSlackMessage(document: Document, publicUrl: string | undefined): SlackMessage {
  function renderLine(line: Line): string[] {
    return flattenLine(line, publicUrl, ACTIVE).flatMap((span) =>
      (span.text.match(SLICE) ?? []).map((text) => renderSpan({ ...span, text })),
    );
  }

  /** Each string fits a section, with its markup closed. */
  function renderBlock(block: Block): string[] {
    switch (block.kind) {
      case "paragraph":
        return pack(renderLine(block.line), "");
      case "heading":
        return pack(renderLine([strong(block.text)]), "");
      case "list":
        return pack(
          block.items.flatMap((item) => pack(renderLine(["• ", ...item]), "")),
          "\n",
        );
      case "table":
        return preformatted(plainTable(block.columns, block.rows));
      case "code":
        return preformatted(block.text);
      case "fold":
        return [...renderBlock({ kind: "heading", text: block.title }), ...block.blocks.flatMap(renderBlock)];
      case "next":
        return pack(renderLine([`${block.lead}: `, code(`/fcm ${block.command}`)]), "");
    }
  }

  const sections = pack(document.flatMap(renderBlock), "\n\n").filter((text) => text.trim() !== "");
  const buttons = buttonsOf(document).map(({ id, label, command }) => ({
    type: "button",
    action_id: id,
    text: { type: "plain_text", text: label },
    value: command,
    ...(id === "confirm" && { style: "primary" }),
  }));
  return {
    text: asText(shorten(document, paragraph("…"), (candidate) => asText(candidate).length <= SECTION_CHARACTERS)),
    blocks: [
      ...sections.map((text): SlackBlock => ({ type: "section", text: { type: "mrkdwn", text, verbatim: true } })),
      ...(buttons.length > 0 ? [{ type: "actions" as const, elements: buttons }] : []),
    ],
    mrkdwn: false,
    unfurl_links: false,
  };
}

function asText(document: Document): string {
  return escapeControls(renderPlainText(document));
}

/** The three characters that make Slack's links and mentions. */
function escapeControls(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function renderSpan({ style, text, url }: Span): string {
  // Nothing can put a backtick in a line as text, so a grave accent stands in for it.
  const escaped = escapeControls(text).replaceAll("`", "\u02CB");
  const marked = style === "code" ? `\`${escaped}\`` : escaped;
  const link = url === undefined ? undefined : `<${escapeControls(inertUrl(url))}|${marked}>`;
  if (link !== undefined && link.length <= SECTION_CHARACTERS) return link;
  return style === "strong" ? `*${escaped}*` : marked;
}

function preformatted(text: string): string[] {
  const room = SECTION_CHARACTERS - 2 * `${FENCE}\n`.length;
  const defuse = (slice: string): string => escapeControls(slice).replace(/`(?=`|$)/g, `\`${ZERO_WIDTH_SPACE}`);
  const lines = text
    .toWellFormed()
    .split(/\r?\n/)
    .flatMap((line) => pack((line.match(SLICE) ?? [""]).map(defuse), "", room));
  return pack(lines, "\n", room).map((chunk) => `${FENCE}\n${chunk}\n${FENCE}`);
}

/** Joins pieces into as few strings as have room for them. */
function pack(pieces: string[], separator: string, room = SECTION_CHARACTERS): string[] {
  const packed: string[] = [];
  for (const piece of pieces) {
    const last = packed.at(-1);
    if (last !== undefined && last.length + separator.length + piece.length <= room) {
      packed[packed.length - 1] = last + separator + piece;
    } else packed.push(piece);
  }
  return packed;
}
