import { CommandError } from "../../src/command-error.ts";

/** Nothing, where `svn` was stopped at a limit. */
export function unlessTooLong<Output>(output: Promise<Output>): Promise<Output | undefined> {
  return output.catch((error: unknown) => {
    if (error instanceof CommandError && error.code === "limit") return undefined;
    throw error;
  });
}
