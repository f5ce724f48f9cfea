/** A command as it was found in a comment or a message, with the fenced block that follows it. */
export interface TypedCommand {
  line: string;
  attachment?: string;
}

/** Reads text that is one command and nothing else, as chat, the console and the API send it. */
export function readSoleCommand(text: string): TypedCommand {
  const opening = /(?:^|\s)(`{3,}|~{3,})[\w-]*[ \t]*\r?\n/.exec(text);
  if (!opening?.[1]) return { line: text.trim() };
  const body = text.slice(opening.index + opening[0].length);
  const closingAt = body.lastIndexOf(opening[1]);
  const closed = closingAt >= 0 && body.slice(closingAt + opening[1].length).trim() === "";
  return { line: text.slice(0, opening.index).trim(), attachment: closed ? body.slice(0, closingAt) : body };
}

/** The reverse of `readSoleCommand`. */
export function writeSoleCommand({ line, attachment }: TypedCommand): string {
  if (attachment === undefined) return line;
  return `${line}\n\`\`\`\n${attachment}${attachment.endsWith("\n") ? "" : "\n"}\`\`\``;
}
