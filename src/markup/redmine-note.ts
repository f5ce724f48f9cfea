import type { RedmineMarkup } from "../comments/redmine-commands.ts";
import type { Document } from "../document/document.ts";
import { ZERO_WIDTH_SPACE } from "./flatten.ts";
import { REDMINE, renderMarkdown } from "./markdown.ts";
import { renderTextile } from "./textile.ts";

/** Redmine looks for mentions in a note's source, code spans and all. It passes over only what the group matches. */
const MENTION: Record<RedmineMarkup, RegExp> = {
  textile: /(<pre>.*?<\/pre>)|(?<!\w)@(?=\w)/gs,
  markdown: /((?:~~~|```).*?(?:~~~|```))|(?<!\w)@(?=\w)/gs,
};

/** A macro is not run inside code, but one that opens in one piece of code and closes in the next would join them. */
const OPEN_MACRO = /\{(?=\{\w+(?:\((?![^\n`<]{0,200}\)\}\})|[\r\n]))/g;

/** A note, in whichever markup its site uses. */
export function renderRedmineNote(document: Document, publicUrl: string | undefined, markup: RedmineMarkup): string {
  const text = markup === "textile" ? renderTextile(document, publicUrl) : renderMarkdown(document, publicUrl, REDMINE);
  return text
    .replace(MENTION[markup], (mention, block) => block ?? mention + ZERO_WIDTH_SPACE)
    .replace(OPEN_MACRO, `{${ZERO_WIDTH_SPACE}`);
}
