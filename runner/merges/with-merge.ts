import type { OfferedFile } from "../../src/changes/additions.ts";
import type { DroppedWork, FileChange, MergeRequest } from "../../src/changes/change.ts";
import { CommandError } from "../../src/command-error.ts";
import type { Location } from "../../src/conventions/location.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import type { WorkingCopy } from "../repositories/working-copies.ts";
import { Checkout } from "../svn/checkout.ts";
import { SvnError } from "../svn/svn-error.ts";
import { addFiles } from "./add-files.ts";
import { mendLineEnds } from "./mend-files.ts";
import { MergeInProgress } from "./merge-in-progress.ts";
import { type MergeLocations, MergeSides } from "./merge-sides.ts";
import { changesIn, readStatus } from "./read-status.ts";
import { runMerge, workingRevision } from "./run-merge.ts";
import { type Settled, settleConflicts, type WantedResolution } from "./settle-conflicts.ts";

export interface MergeRecipe extends MergeLocations {
  request?: MergeRequest;
  resolutions: readonly WantedResolution[];
  additions?: readonly OfferedFile[];
}

export interface MergedCopy extends Omit<Settled, "statuses"> {
  copy: WorkingCopy;
  checkout: Checkout;
  sides: MergeSides;
  changes: FileChange[];
  dropped: DroppedWork[];
  /** Whether there is anything to commit, if only `svn:mergeinfo`. */
  modified: boolean;
}

/** Runs a real merge in a working copy, applies the resolutions, and lends out the result. */
export function withMerge<Result>(
  context: Context,
  project: Project,
  recipe: MergeRecipe,
  work: (merged: MergedCopy) => Promise<Result>,
): Promise<Result> {
  // A branch's parent can lie outside the projects, and a merge would read it.
  for (const { path } of [recipe.base, recipe.source, recipe.target])
    context.access.requireOver(project, path, "reader");
  context.progress("Preparing a working copy");
  return project.repository.workingCopies.use(
    checkoutFor(recipe),
    (copy) => {
      context.progress("Merging");
      return mergeInto(project, copy, recipe).catch(keepRefusal);
    },
    (merged) => (merged instanceof CommandError ? Promise.reject(merged) : work(merged)),
  );
}

export function checkoutFor(recipe: MergeRecipe): Location {
  return { ...recipe.target, revision: workingRevision(recipe) };
}

/** Makes the merge in a clean working copy of `checkoutFor(recipe)`. A checker builds its tree with this too. */
export async function mergeInto(project: Project, copy: WorkingCopy, recipe: MergeRecipe): Promise<MergedCopy> {
  const { repository } = project;
  const sides = new MergeSides(project, recipe);
  const checkout = new Checkout(repository.svn, copy.directory);
  const merge = new MergeInProgress(repository, checkout, sides);
  const report = await runMerge(project, merge, recipe.request);
  const { statuses: merged, ...settled } = await settleConflicts(merge, recipe.resolutions, report);
  const additions = settled.conflicts.length === 0 ? (recipe.additions ?? []) : [];
  await addFiles(checkout, copy.directory, additions);
  const statuses = additions.length > 0 ? await readStatus(checkout) : merged;
  const resolved = settled.resolutions.length > 0 || report.resume !== undefined;
  const changes = await changesIn(checkout, statuses, (path) => resolved || report.properties.has(path));
  if (settled.conflicts.length === 0) await mendLineEnds(checkout, statuses);
  return { ...settled, copy, checkout, sides, changes, dropped: merge.dropped, modified: statuses.length > 0 };
}

/** A refusal is no sign of a damaged working copy, which a failure to prepare one would be taken for. */
function keepRefusal(error: unknown): CommandError {
  if (error instanceof CommandError && !(error instanceof SvnError)) return error;
  throw error;
}
