import { z } from "zod";
import { CommandError } from "../command-error.ts";
import { code, type Line, line, next } from "../document/document.ts";

/** A refusal of how a command was written, which points to its examples. */
export function usageError(command: string, cause: Line): CommandError {
  return new CommandError("usage", cause, next("For examples", `help ${command}`));
}

/** The value of an option such as `--days` or `--limit`. */
export function wholeNumber(option: string, typed: string | undefined, least = 0): number | undefined {
  if (typed === undefined) return undefined;
  if (/^\d{1,9}$/.test(typed) && Number(typed) >= least) return Number(typed);
  throw new CommandError(
    "usage",
    line`${code(`--${option}`)} takes a whole number from ${least} up, not ${code(typed)}.`,
  );
}

/** The code block of a command that has `--base64`, without its line breaks. */
export function readBase64(command: string, block: string): string {
  const { data } = z.base64().safeParse(block.replace(/\s/g, ""));
  if (data !== undefined) return data;
  throw usageError(command, line`The code block is not base64. For plain text, leave out ${code("--base64")}.`);
}
