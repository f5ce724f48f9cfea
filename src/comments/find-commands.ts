import { hasOpenQuote, lengthOfFirstLine } from "../commands/words.ts";
import { limits } from "../limits.ts";
import { markedReply } from "./reply-marker.ts";
import type { TypedCommand } from "./typed-command.ts";

/** A range of a comment that is not its author's own prose: code, a quotation or something hidden. */
export interface ExcludedRange {
  start: number;
  end: number;
  /** Its contents, if it is a block of code. */
  code?: string;
}

const COMMAND_LINE = /^[\s\u200B-\u200F\u2060]*[/／]fcm:?(?:[\s\u200B]|$)/i;

/** How mail programs introduce an earlier message that they do not mark with `>`. All that follows is quoted. */
const QUOTED_MAIL = new RegExp(
  [
    /-{2,} ?(?:Original|Forwarded) message/,
    /Begin forwarded message:/,
    /\**(?:From|Von|De) ?:.+\n\**(?:Sent|Date|To|Subject|Gesendet|Envoyé|Enviado) ?:/,
    /On .{1,200}\swrote:[ \t]*\n(?!\s*>)/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "iy",
);

/** What may stand between a command and its block: people fold a long patch away. */
const BEFORE_ATTACHMENT = /^\s*(?:<details[^>]*>\s*(?:<summary>.*<\/summary>\s*)?|\{\{collapse(?:\(.*\))?\s*)?$/i;

/** The commands in a comment: the lines of its own prose that start with `/fcm`. */
export function findCommands(comment: string, findExcluded: (text: string) => ExcludedRange[]): TypedCommand[] {
  if (!/[/／]fcm/i.test(comment) || markedReply(comment) !== undefined) return [];
  const text = restoreLineEnds(comment).replace(/^\uFEFF/, "");
  const excluded = findExcluded(text).sort((a, b) => a.start - b.start);
  const blocks = excluded.filter((range) => range.code !== undefined);
  const commands: TypedCommand[] = [];
  let readUpTo = 0;

  for (const { start, line } of proseLines(text, excluded)) {
    if (start < readUpTo) continue;
    QUOTED_MAIL.lastIndex = start;
    if (QUOTED_MAIL.test(text)) break;
    if (!COMMAND_LINE.test(line)) continue;
    // The comment will be refused, so all that is still needed is the number of its commands and their length.
    if (commands.length >= limits.commandsPerComment || line.trim().length > limits.commandCharacters) {
      commands.push({ line: line.trim() });
      continue;
    }

    const block = blocks.find((each) => each.start > start);
    // A log message in quotes, or a line that ends in a backslash, carries on below.
    const carriesOn = hasOpenQuote(line) || /\s\\\r?$/.test(line);
    const room = text.slice(start, Math.min(block?.start ?? text.length, start + limits.commandCharacters + 1));
    readUpTo = start + Math.max(line.length, carriesOn ? lengthOfFirstLine(room) : 0);
    const attached = block && BEFORE_ATTACHMENT.test(text.slice(readUpTo, block.start));
    commands.push({ line: text.slice(start, readUpTo).trim(), ...(attached && { attachment: block.code }) });
  }
  return commands;
}

// A browser sends every line end as CRLF. Where they are mixed, a patch's own CRs were put there on purpose.
function restoreLineEnds(comment: string): string {
  return /(?<!\r)\n/.test(comment) ? comment : comment.replace(/\r\n?/g, "\n");
}

/** Each line that starts outside the excluded ranges, which are in order. */
function* proseLines(text: string, excluded: ExcludedRange[]): Generator<{ start: number; line: string }> {
  const ahead = excluded.values();
  let range = ahead.next().value;
  let start = 0;
  for (const line of text.split("\n")) {
    const firstWord = start + line.length - line.trimStart().length;
    while (range && range.end <= firstWord) range = ahead.next().value;
    if (!range || range.start > firstWord) yield { start, line };
    start += line.length + 1;
  }
}

/** Markdown's fences mean nothing to Trac or Textile, but people type them there out of habit, and mean code. */
export function fencedBlockAt(text: string, start: number): ExcludedRange | undefined {
  const fenced = /[ \t]*(`{3,}(?!`)|~{3,}(?!~))[^`~\n]*\n([\s\S]*?)(?:(?<=\n)[ \t]*\1[`~]*[ \t]*(?=\r?\n|$)|$)/y;
  fenced.lastIndex = start;
  const [source, , code] = fenced.exec(text) ?? [];
  return source === undefined ? undefined : { start, end: start + source.length, code };
}
