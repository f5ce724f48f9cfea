import type { Change, ChangeOf, Operation } from "../../src/changes/change.ts";
import { isWithin } from "../../src/conventions/paths.ts";
import { limits } from "../../src/limits.ts";
import { patchForDisplay } from "../../src/patches/unwrap-patch.ts";
import { ifShowable } from "../diffs/compare.ts";
import { diffOperations } from "../diffs/diff-operations.ts";
import type { Context } from "../jobs/context.ts";
import { diffOf } from "../merges/preview-merge.ts";
import { withKeptMerge } from "../merges/with-merge.ts";
import { replanPatch } from "../patches/plan-patch.ts";
import type { Project } from "../repositories/project.ts";

/** The diff of any pending change. Over `maxBytes`, a merge fails with `limit`, and any other gives nothing. */
export async function diffChange(
  context: Context,
  project: Project,
  change: Change,
  maxBytes: number,
): Promise<string | undefined> {
  const { repository, history } = project;
  // A push changes nothing in Subversion.
  if (change.kind === "push") return "";
  if (change.kind === "merge") return withKeptMerge(context, project, change, (merged) => diffOf(merged, maxBytes));
  if (change.kind === "patch") {
    if (change.skipped.length === 0 && !change.additions?.length) {
      // A mail's encoding would hide the change from whoever reviews it.
      const text = change.base64 === undefined ? patchForDisplay(Buffer.from(change.patch)) : change.patch;
      return Buffer.byteLength(text) > maxBytes ? undefined : text;
    }
    const plan = await replanPatch(repository, change);
    return plan && diffOperations(repository, change.target, plan.operations, maxBytes);
  }
  const operations = operationsOf(change);
  for (const operation of operations) {
    if (operation.do === "delete") context.access.requireOver(project, operation.path, "reader");
    if (operation.do === "copy") context.access.requireOver(project, operation.from.path, "reader");
  }
  const branch = history.place(operations[0]?.path ?? "/")?.path ?? "/";
  const top = operations.every(({ path }) => path !== branch && isWithin(path, branch)) ? branch : "/";
  return diffOperations(repository, { path: top, revision: change.asOf }, operations, maxBytes);
}

/** The change with its diff, if that is small. A merge has it already, from the run that previewed it. */
export async function withSmallDiff(context: Context, project: Project, change: Change): Promise<Change> {
  if (change.kind === "merge" || change.kind === "push") return change;
  const movesWholeBranch = ({ do: verb, path }: Operation): boolean =>
    (verb === "copy" || verb === "delete") && (project.history.place(path)?.path ?? path) === path;
  const isLarge =
    change.changes.length > limits.previewDiffFiles ||
    (change.kind !== "patch" && operationsOf(change).some(movesWholeBranch));
  if (isLarge) return { ...change, diff: undefined };
  return { ...change, diff: await ifShowable(diffChange(context, project, change, limits.previewDiffBytes)) };
}

function operationsOf(change: ChangeOf<"edit" | "branch-delete" | "branch-create">): Operation[] {
  if (change.kind === "branch-create") return [{ do: "copy", path: change.branch, from: change.source }];
  return change.kind === "edit" ? change.operations : change.branches.map((path) => ({ do: "delete", path }));
}
