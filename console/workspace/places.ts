import { quoteWord } from "../../src/commands/words.ts";
import type { Location } from "../../src/conventions/paths.ts";

/** Reads `/um/trunk@5`, as results write it. */
export function parseLocation(text: string): Location {
  const at = text.lastIndexOf("@");
  return { path: text.slice(0, at), revision: Number(text.slice(at + 1)) };
}

/** A path as one word of a command. A trailing `@` keeps an earlier one from being read as a revision. */
export function placeWord({ path, revision }: { path: string; revision?: number | string }): string {
  return quoteWord(revision === undefined && !path.includes("@") ? path : `${path}@${revision ?? ""}`);
}

/** `dev/alice/r5_x` or `trunk`, for a label. It keeps any `@revision`. */
export function shortBranchName(path: string): string {
  return /\/branches\/(.+)$/.exec(path)?.[1] ?? /\/(trunk(@\d+)?|tags\/[^/]+)$/.exec(path)?.[1] ?? path;
}
