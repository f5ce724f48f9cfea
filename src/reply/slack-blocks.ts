import type { Document } from "./document.ts";
import { renderPlainText } from "./plain-text.ts";

export interface SlackMessage {
  text: string;
  blocks: object[];
}

const SECTION_CHARACTERS = 3000;

/** A Slack message in `plain_text` sections, which Slack never reads as markup. */
export function renderSlackMessage(document: Document): SlackMessage {
  const text = renderPlainText(document);
  const blocks = [];
  for (let start = 0; start < text.length; start += SECTION_CHARACTERS) {
    blocks.push({ type: "section", text: { type: "plain_text", text: text.slice(start, start + SECTION_CHARACTERS) } });
  }
  return { text: text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;"), blocks };
}
