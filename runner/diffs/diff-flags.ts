import { CommandError } from "../../src/command-error.ts";
import { code, line } from "../../src/document/document.ts";

const ALLOWED =
  /^(-[ubwp]+|-U ?\d{1,6}|--context[ =]\d{1,6}|--(unified|ignore-(space-change|all-space|eol-style)|show-c-function))$/;

/** The value of `-x` as an option for `svn`, if it holds only flags of Subversion's own diff. */
export function diffFlags(typed: string | undefined): string[] {
  const flags = (typed ?? "")
    .split(/\s(?=-)/)
    .map((flag) => flag.trim())
    .filter((flag) => flag !== "");
  const refused = flags.find((flag) => !ALLOWED.test(flag));
  if (refused === undefined) return flags.length > 0 ? [`--extensions=${flags.join(" ")}`] : [];
  const allowed = code("-u -b -w -p -U N --ignore-eol-style");
  throw new CommandError(
    "usage",
    line`${code(refused)} is not a diff flag that the bot passes on. It takes ${allowed}.`,
  );
}
