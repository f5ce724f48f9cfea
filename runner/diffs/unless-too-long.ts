import { CommandError } from "../../src/command-error.ts";

/** Nothing, where `svn` was stopped at a limit. */
export function unlessTooLong<Output>(output: Promise<Output>): Promise<Output | undefined> {
  return output.catch((error: unknown) => {
    if (error instanceof CommandError && error.code === "limit") return undefined;
    throw error;
  });
}

/** For the diff that a preview folds in. A change that cannot be diffed is still previewed, and `diff --id` says why. */
export function ifShowable(diff: Promise<string | undefined>): Promise<string | undefined> {
  return diff.catch((error: unknown) => {
    if (error instanceof CommandError) return undefined;
    throw error;
  });
}
