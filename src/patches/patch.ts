import { CommandError } from "../command-error.ts";
import { code, type Line, line } from "../document/document.ts";

// Contents in these types are bytes, one per character. Paths are text.

export interface Hunk {
  header: string;
  /** How many of the old file's lines come before it. */
  start: number;
  /** Each has its sign, and its line end if it has one. */
  lines: string[];
}

export interface PropertyPatch {
  name: string;
  action: "add" | "modify" | "delete";
  hunks: Hunk[];
}

/** One direction of a `GIT binary patch`, still compressed and in base 85. */
export interface BinaryHunk {
  method: "literal" | "delta";
  size: number;
  lines: string[];
}

/** What a patch does to one file or folder. Paths are relative to the branch, whose own folder is "". */
export interface FilePatch {
  producer: "svn" | "git" | "diff";
  path: string;
  /** What else `diff -u OLD NEW` may mean, if the branch has no `path`. */
  otherPaths?: string[];
  action: "add" | "modify" | "delete";
  isFolder?: boolean;
  from?: { path: string; renamed: boolean };
  hunks: Hunk[];
  binary?: { forward: BinaryHunk; reverse: BinaryHunk | undefined };
  /** The patch deletes the file without showing what it held. */
  unshown?: boolean;
  /** `svn` names the file and shows no lines, as it does both for a new empty file and for a copy. */
  unstated?: boolean;
  /** `svn` removes every line, and does not say that the file stays. Before 1.9, it wrote a deletion that way. */
  emptied?: boolean;
  /** A label says that one side does not exist, as `svn` has since 1.9. */
  marksAbsence?: boolean;
  /** It changes `svn:mergeinfo`, which is not among its `properties`. */
  recordsMerge?: boolean;
  properties: PropertyPatch[];
  executable?: boolean;
  /** Git's form of a symbolic link, which is its target alone. */
  isLink?: boolean;
  /** The revision that `svn` compared with. */
  revision?: number;
  /** Git's abbreviated ids for the two sides' contents. */
  blobs?: { before: string; after: string };
}

export interface Patch {
  /** One for each commit of a series, and else one in all. */
  steps: FilePatch[][];
  /** Lines between the files' patches, such as diff's "Only in". */
  strayLines: string[];
  /** Something turned every line end into CRLF, so the files' own are lost. */
  lostLineEnds: boolean;
}

export const SVN_GIT_DIFF = code("svn diff --git --show-copies-as-adds");

/** The patch cannot be read. */
export function unreadablePatch(
  cause: Line,
  advice = line`Make the patch again, or commit from a checkout.`,
): CommandError {
  return new CommandError("usage", line`${cause}, so nothing changed. ${advice}`);
}

/** The patch is past a limit. */
export function tooBig(cause: Line, advice = line`Commit it from a checkout.`): CommandError {
  return new CommandError("limit", line`${cause}, so nothing changed. ${advice}`);
}

/** The patch was not made from what the branch holds. */
export function doesNotApply(
  cause: Line,
  advice = line`Update your checkout, and make the patch again.`,
): CommandError {
  return new CommandError("conflicts", line`${cause}, so nothing changed. ${advice}`);
}

/**
 * Plain `svn diff` writes some different edits identically. Those are refused, since either reading would be a guess.
 */
export function refuseAmbiguous(files: readonly FilePatch[]): void {
  const emptied = files.some(({ marksAbsence }) => marksAbsence) ? undefined : files.find((file) => file.emptied);
  if (emptied) {
    const cause = line`The patch removes every line of ${code(emptied.path)}, which is also how svn before 1.9 shows a deleted file`;
    throw unreadablePatch(cause, line`Make it with ${SVN_GIT_DIFF}, which says which.`);
  }
  const unstated = files.find((file) => file.unstated);
  if (unstated) {
    throw unreadablePatch(
      line`The patch names ${code(unstated.path || ".")} and shows no lines, as svn does both for a new empty file and for a copied or moved one`,
      line`Make it with ${code("svn diff --show-copies-as-adds")}, and add ${code("--git")} for an empty file.`,
    );
  }
}
