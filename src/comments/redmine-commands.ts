import { type ExcludedRange, fencedBlockAt, findCommands } from "./find-commands.ts";
import { markdownExcluded } from "./markdown-commands.ts";
import type { TypedCommand } from "./typed-command.ts";

export type RedmineMarkup = "textile" | "markdown";

/** A macro with a body, such as `collapse`. Redmine takes these out before it reads any other markup. */
const MACRO = /^[ \t]*\{\{\w+(?:\(.*\))?\r?\n[\s\S]*?(?:\n\}\}|$(?![\s\S]))/gm;

const TEXTILE_ASIDE =
  /<(pre|code|kbd|blockquote)\b[^<>]*>|<!--|^[ \t]*(?:>|```|~~~)|^(?:bq|bc|pre)(?=\S*\s)(?:[({[]\S*\.|\.+)(?::\S+)?\s/gim;

/** The commands in a note, in whichever markup its site uses. */
export function redmineCommands(note: string, markup: RedmineMarkup): TypedCommand[] {
  return findCommands(note, (text) => [
    ...(markup === "textile" ? textileExcluded(text) : markdownExcluded(text)),
    ...text.matchAll(MACRO).map(({ index, 0: source }) => ({ start: index, end: index + source.length })),
  ]);
}

function textileExcluded(text: string): ExcludedRange[] {
  const excluded: ExcludedRange[] = [];
  const openings = new RegExp(TEXTILE_ASIDE);
  for (let found = openings.exec(text); found; found = openings.exec(text)) {
    const { index: start, 0: opening, 1: tag } = found;
    const until = (ending: string): ExcludedRange => {
      const at = text.indexOf(ending, start);
      return { start, end: at < 0 ? text.length : at + ending.length };
    };
    const ending = opening === "<!--" ? "-->" : /^[a-z]/i.test(opening) ? "\n\n" : "\n";
    const range = tag === undefined ? (fencedBlockAt(text, start) ?? until(ending)) : elementAt(text, start, tag);
    excluded.push(range);
    openings.lastIndex = range.end;
  }
  return excluded;
}

/** Elements nest, and one that is never closed runs to the end. */
function elementAt(text: string, start: number, name: string): ExcludedRange {
  const tags = new RegExp(`<(/?)${name}\\b[^<>]*>`, "gi");
  tags.lastIndex = start;
  let depth = 0;
  const closing = text.matchAll(tags).find(([, slash]) => {
    depth += slash ? -1 : 1;
    return depth === 0;
  });
  const end = closing ? closing.index + closing[0].length : text.length;
  if (name.toLowerCase() !== "pre") return { start, end };
  const inside = text.slice(start, closing?.index).replace(/^<pre[^>]*>(?:\s*<code\b[^<>]*>)?\r?\n?/i, "");
  return { start, end, code: inside.replace(/<\/code>\s*$/i, "").replace(/(?<!\n)$/, "\n") };
}
