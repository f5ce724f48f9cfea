import { CommandError } from "../command-error.ts";
import { code, line } from "../document/document.ts";

/** The value of an option such as `--days` or `--limit`. */
export function wholeNumber(option: string, typed: string | undefined, least = 0): number | undefined {
  if (typed === undefined) return undefined;
  if (/^\d{1,9}$/.test(typed) && Number(typed) >= least) return Number(typed);
  throw new CommandError(
    "usage",
    line`${code(`--${option}`)} takes a whole number from ${least} up, not ${code(typed)}.`,
  );
}
