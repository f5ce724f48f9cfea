import { CommandError } from "../command-error.ts";
import { type Line, next } from "../document/document.ts";

/** A refusal of how a command was written, which points to its examples. */
export function misuse(command: string, cause: Line): CommandError {
  return new CommandError("usage", cause, next("For examples", `help ${command}`));
}
