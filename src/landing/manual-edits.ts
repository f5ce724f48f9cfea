import type { Change, ChangeOf } from "../changes/change.ts";
import { findingsOf } from "../changes/merge.ts";

/** A part of a change that a person made in the conversation, so that no branch's review covers it. */
export interface ManualEdit {
  /** The one file that it is in, if it is in only one. */
  path?: string;
  /** Any value that distinguishes it from other edits. */
  content: unknown;
}

/** Whether a merge brings just what a review of its source shows. Reversed work is not shown, as it counts as merged. */
export function isOrdinary(merge: Pick<ChangeOf<"merge">, "request">): boolean {
  return merge.request.mode === "automatic" && !merge.request.recordOnly && !findingsOf(merge).replay;
}

export function manualEditsOf(change: Change): ManualEdit[] {
  switch (change.kind) {
    case "merge":
      return [
        ...(isOrdinary(change) ? [] : [{ content: "chosen revisions" }]),
        ...change.resolutions
          .filter(({ accept }) => accept === "edited")
          .map(({ path, content }) => ({ path, content })),
        ...addedFiles(change),
      ];
    case "patch":
      return [
        { content: "patch" },
        ...change.skipped.map((path) => ({ path, content: "skipped" })),
        ...addedFiles(change),
      ];
    default:
      return [{ content: change.kind }];
  }
}

function addedFiles({ additions = [] }: ChangeOf<"merge" | "patch">): ManualEdit[] {
  return additions.map(({ path, base64 }) => ({ path, content: { added: base64 ?? null } }));
}
