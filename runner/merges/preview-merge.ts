import type { ChangeOf } from "../../src/changes/change.ts";
import { type Block, code, codeBlock, fold, line, list, paragraph, strong } from "../../src/document/document.ts";
import { limits } from "../../src/limits.ts";
import { ifShowable } from "../diffs/compare.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import type { Lock } from "../svn/list-paths.ts";
import { affectedBranches } from "./affected-branches.ts";
import { kindsOf } from "./read-conflicts.ts";
import type { WantedResolution } from "./settle-conflicts.ts";
import { type MergedCopy, withMerge } from "./with-merge.ts";

export type MergeDraft = Omit<ChangeOf<"merge">, "changes" | "conflicts" | "resolutions"> & {
  resolutions: readonly WantedResolution[];
};

export interface MergePreview {
  change: ChangeOf<"merge">;
  /** Warnings, and the diff if it was asked for. */
  notes: Block[];
  /** Whether there is anything to commit. */
  modified: boolean;
  /** Set if no merge was run. That way reads the locks too. */
  foreseen?: { locks: Lock[] };
}

const UNFINISHED =
  "Subversion stopped at these conflicts. Once they are resolved it merges the later revisions, which may change more files and raise more conflicts.";

/** Runs a planned merge to see what it does. */
export function previewMerge(
  context: Context,
  project: Project,
  draft: MergeDraft,
  showDiff = false,
  lend: typeof withMerge = withMerge,
): Promise<MergePreview> {
  // `affectedBranches` will most likely want these.
  if (project.history.place(draft.target.path)?.kind === "trunk")
    project.repository.properties(draft.target).catch(() => undefined);
  return lend(context, project, draft, async (merged) => {
    const { changes, resolutions, dropped, modified } = merged;
    const conflicts = merged.conflicts.flatMap(kindsOf);
    const mayBeSmall = conflicts.length === 0 && changes.length <= limits.previewDiffFiles;
    const small = mayBeSmall ? await ifShowable(diffOf(merged, limits.previewDiffBytes)) : undefined;
    const change = { ...draft, changes, resolutions, dropped, conflicts, diff: small };
    const diff = showDiff && small === undefined ? [fold("Diff", codeBlock(await diffOf(merged), "diff"))] : [];
    return {
      change,
      modified,
      notes: [
        ...(merged.unfinished ? [paragraph(UNFINISHED)] : []),
        ...renameWarnings(merged),
        ...(await affectedBranches(project, change)),
        ...diff,
      ],
    };
  });
}

export function diffOf({ diff }: MergedCopy, maxBytes: number = limits.outputBytes): Promise<string> {
  return diff.read(maxBytes);
}

export function renameWarnings(merged: Pick<MergedCopy, "sides" | "changes" | "conflicts" | "resolutions">): Block[] {
  const { sides, changes, conflicts, resolutions } = merged;
  const open = new Map(conflicts.map((conflict) => [conflict.path, conflict]));
  const resolved = new Set(resolutions.map(({ path }) => path));
  const deleted = changes.filter(({ action, path }) => action === "deleted" && !open.has(path));
  const suspects = [...deleted, ...conflicts.filter(({ carry }) => carry)].map(({ path }) => path);
  const dropped = sides.droppedEdits(suspects.filter((path) => !resolved.has(path)));
  if (dropped.length === 0) return [];
  const items = dropped.map(({ path, renamedTo, renamedIn }) => {
    const editor = renamedIn === "source" ? "target" : "source";
    const remedy = open.has(path)
      ? line`Resolve it with ${code("--accept rename")} to carry the edits over.`
      : line`Check that ${code(renamedTo)} has those edits.`;
    return line`The ${renamedIn} renamed ${code(path)} to ${code(renamedTo)}, and the ${editor} edited it. ${remedy}`;
  });
  return [paragraph(line`${strong("Warning:")} a rename would drop edits.`), list(items)];
}
