import { hasOpenQuote } from "../commands/words.ts";
import { limits } from "../limits.ts";

/** A command as it was found in a comment or a message, with the fenced block that follows it. */
export interface TypedCommand {
  line: string;
  attachment?: string;
}

const FENCE = /(?<=\s)(?:`{3,}|~{3,})/g;
// Slack's editor starts a block's first line straight after the fence.
const AFTER_OPENING_FENCE = /^(?:[\w-]*[ \t]*\r?\n|(?=[^\n`]*\n))/;
/** More than any log message holds. The command is read again for each. */
const MAX_FENCES = 40;

/** Reads text that is one command and nothing else, as chat, the console and the API send it. */
export function readSoleCommand(text: string): TypedCommand {
  const head = text.slice(0, 2 * limits.commandCharacters);
  const opening = head
    .matchAll(FENCE)
    .take(MAX_FENCES)
    .find(
      ({ index, 0: marks }) =>
        AFTER_OPENING_FENCE.test(head.slice(index + marks.length)) && !hasOpenQuote(head.slice(0, index)),
    );
  if (!opening) return { line: text.trim() };
  const [fence] = opening;
  const body = text.slice(opening.index + fence.length).replace(AFTER_OPENING_FENCE, "");
  const closingAt = body.trimEnd().endsWith(fence) ? body.lastIndexOf(fence) : body.indexOf(`\n${fence}`);
  const attachment = closingAt < 0 ? body : body.slice(0, closingAt).replace(/(?<=[^\n])$/, "\n");
  return { line: text.slice(0, opening.index).trim(), attachment };
}

/** The reverse of `readSoleCommand`. */
export function writeSoleCommand({ line, attachment }: TypedCommand): string {
  if (attachment === undefined) return line;
  return `${line}\n\`\`\`\n${attachment}${attachment.endsWith("\n") ? "" : "\n"}\`\`\``;
}
