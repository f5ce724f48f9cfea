import { hasOpenQuote } from "../commands/words.ts";
import { limits } from "../limits.ts";

/** A command as it was found in a comment or a message, with the fenced block that follows it. */
export interface TypedCommand {
  line: string;
  attachment?: string;
}

// Slack's editor starts a block's first line straight after the fence.
const OPENING_FENCE = /(?<=\s)(`{3,}|~{3,})(?:[\w-]*[ \t]*\r?\n|(?=[^\n`]*\n))/g;

/** Reads text that is one command and nothing else, as chat, the console and the API send it. */
export function readSoleCommand(text: string): TypedCommand {
  const head = text.slice(0, 2 * limits.commandCharacters);
  const opening = head.matchAll(OPENING_FENCE).find(({ index }) => !hasOpenQuote(head.slice(0, index)));
  if (!opening?.[1]) return { line: text.trim() };
  const fence = opening[1];
  const body = text.slice(opening.index + opening[0].length);
  const closingAt = body.trimEnd().endsWith(fence) ? body.lastIndexOf(fence) : body.indexOf(`\n${fence}`);
  const attachment = closingAt < 0 ? body : body.slice(0, closingAt).replace(/(?<=[^\n])$/, "\n");
  return { line: text.slice(0, opening.index).trim(), attachment };
}

/** The reverse of `readSoleCommand`. */
export function writeSoleCommand({ line, attachment }: TypedCommand): string {
  if (attachment === undefined) return line;
  return `${line}\n\`\`\`\n${attachment}${attachment.endsWith("\n") ? "" : "\n"}\`\`\``;
}
