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
