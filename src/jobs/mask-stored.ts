import { z } from "zod";
import { findPasswords, MASK, maskPasswords, maskUrlPasswords } from "../commands/mask-passwords.ts";
import { mapStrings } from "../map-strings.ts";

/** The fields in which an answer, a reply or its delivery can repeat a command line. The others are names and tags. */
const PROSE = new Set([
  "line",
  "text",
  "items",
  "rows",
  "command",
  "lead",
  "title",
  "message",
  "url",
  "target",
  "path",
]);

/** Shorter ones are as likely to be part of an honest word. */
const SHORTEST_LOOSE = 4;

/** Masks what a job stored before passwords were masked on arrival, given the line that it was typed with. */
export function maskStored<Stored>(stored: Stored, typed: string, failed: boolean): Stored {
  const { passwords } = findPasswords(typed);
  if (passwords.length === 0) return stored;
  // A refusal can quote any piece of the line. Any other answer may hold a file, which is left as it is.
  function mask(text: string): string {
    if (!failed) return passwords.reduce((rest, password) => rest.replaceAll(`:${password}@`, `:${MASK}@`), text);
    const loose = passwords.filter(({ length }) => length >= SHORTEST_LOOSE);
    if (text.length >= SHORTEST_LOOSE && passwords.some((password) => password.startsWith(text.slice(1)))) return MASK;
    return maskPasswords(loose.reduce((rest, each) => rest.replaceAll(each, MASK), text));
  }
  return mapStrings(stored, (text, key) => (PROSE.has(key) ? mask(text) : text));
}

const logMessageSchema = z.object({ kind: z.literal("fold"), title: z.literal("Log message") });

/** A pending change's log message is quoted by every later preview of it, whose own line gives no sign of a password. */
export function maskPreviewedMessage<Block>(document: Block[]): Block[] {
  return document.map((block) =>
    logMessageSchema.safeParse(block).success ? mapStrings(block, maskUrlPasswords) : block,
  );
}
