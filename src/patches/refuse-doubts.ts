import { code, line } from "../document/document.ts";
import { type FilePatch, SVN_GIT_DIFF, unusable } from "./patch.ts";

/** Plain `svn diff` writes some different edits alike. To take either reading would be a guess. */
export function refuseDoubts(files: readonly FilePatch[]): void {
  const emptied = files.some(({ marksAbsence }) => marksAbsence) ? undefined : files.find((file) => file.emptied);
  if (emptied) {
    const cause = line`The patch removes every line of ${code(emptied.path)}, which is also how svn before 1.9 shows a deleted file`;
    throw unusable(cause, line`Make it with ${SVN_GIT_DIFF}, which says which.`);
  }
  const unstated = files.find((file) => file.unstated);
  if (unstated) {
    throw unusable(
      line`The patch names ${code(unstated.path || ".")} and shows no lines, as svn does both for a new empty file and for a copied or moved one`,
      line`Make it with ${code("svn diff --show-copies-as-adds")}, and add ${code("--git")} for an empty file.`,
    );
  }
}
