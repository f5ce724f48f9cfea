import { CommandError } from "../../src/command-error.ts";
import type { Location } from "../../src/conventions/location.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import type { WorkingCopy } from "../repositories/working-copies.ts";
import { Checkout } from "../svn/checkout.ts";
import { SvnError } from "../svn/svn-error.ts";
import { addFiles } from "./add-files.ts";
import { CopyDiff } from "./kept/copy-diff.ts";
import { isWorthKeeping, KeptMerge, keyOf, type MergeRecipe, type MergeState, readingOf } from "./kept/kept-merge.ts";
import { furtherResolutions, resolveFurther } from "./kept/resolve-further.ts";
import { mendLineEnds } from "./mend-files.ts";
import { MergeInProgress } from "./merge-in-progress.ts";
import { MergeSides } from "./merge-sides.ts";
import { changesIn, readStatus } from "./read-status.ts";
import { runMerge, workingRevision } from "./run-merge.ts";
import { settleConflicts } from "./settle-conflicts.ts";

export interface MergedCopy extends MergeState {
  copy: WorkingCopy;
  checkout: Checkout;
  sides: MergeSides;
  /** Whether there is anything to commit, if only `svn:mergeinfo`. */
  modified: boolean;
}

/**
 * Runs a real merge in a clean working copy, applies the resolutions, and lends out the result. That may then be kept
 * for `withKeptMerge`, so `work` must leave it as it is, or commit it.
 */
export function withMerge<Result>(
  context: Context,
  project: Project,
  recipe: MergeRecipe,
  work: (merged: MergedCopy) => Promise<Result>,
): Promise<Result> {
  requireReader(context, project, recipe);
  context.progress("Preparing a working copy");
  const { workingCopies } = project.repository;
  const reading = readingOf(project);
  return workingCopies.use(
    checkoutFor(recipe),
    (copy) => {
      context.progress("Merging");
      return mergeInto(project, copy, recipe).catch(keepRefusal);
    },
    async (merged) => {
      if (merged instanceof CommandError) throw merged;
      try {
        return await work(merged);
      } finally {
        const key = keyOf(project, recipe);
        workingCopies.forget(key);
        // With no request, it is only a trial, and no pending change will ask for it.
        if (recipe.request && merged.copy.revision !== undefined && isWorthKeeping(merged)) {
          workingCopies.keep(merged.copy, key, new KeptMerge(reading, merged));
          // `confirm`, or someone else's merge, will want a clean one.
          workingCopies.warm(checkoutFor(recipe));
        }
      }
    },
  );
}

/** Gives what `withMerge` would, from the copy that an earlier step left if it can. `work` may only read, and may run twice. */
export function withKeptMerge<Result>(
  context: Context,
  project: Project,
  recipe: MergeRecipe,
  work: (merged: MergedCopy) => Promise<Result>,
): Promise<Result> {
  requireReader(context, project, recipe);
  const { repository } = project;
  const { workingCopies } = repository;
  const key = keyOf(project, recipe);

  async function fromKept(copy: WorkingCopy, kept: object): Promise<[Result] | undefined> {
    if (!(kept instanceof KeptMerge && kept.holdsFor(project))) return undefined;
    const further = furtherResolutions(kept.state, recipe);
    // It stays until a fresh merge has succeeded, so that a mistyped choice does not cost it.
    if (!further) return void workingCopies.keep(copy, key, kept);
    const merge = startMerge(project, copy, recipe);
    const state = await resolveFurther(merge, kept.state, further).catch(() => undefined);
    if (!state) return undefined;
    let damaged = false;
    try {
      return [await work(lent(copy, merge, state))];
    } catch (error) {
      damaged = error instanceof SvnError;
      if (damaged) return undefined;
      throw error;
    } finally {
      if (!damaged && isWorthKeeping(state)) workingCopies.keep(copy, key, new KeptMerge(kept.reading, state));
    }
  }
  return workingCopies.turns.take(key, async () => {
    const reused = await workingCopies.reuse(key, fromKept);
    return reused ? reused[0] : withMerge(context, project, recipe, work);
  });
}

export function checkoutFor(recipe: MergeRecipe): Location {
  return { ...recipe.target, revision: workingRevision(recipe) };
}

/** Makes the merge in a clean working copy of `checkoutFor(recipe)`. A checker builds its tree with this too. */
export async function mergeInto(project: Project, copy: WorkingCopy, recipe: MergeRecipe): Promise<MergedCopy> {
  const merge = startMerge(project, copy, recipe);
  const { checkout } = merge;
  const report = await runMerge(project, merge, recipe.request);
  const settled = await settleConflicts(merge, recipe.resolutions, report);
  const additions = settled.conflicts.length === 0 ? (recipe.additions ?? []) : [];
  await addFiles(checkout, copy.directory, additions);
  const statuses = additions.length > 0 ? await readStatus(checkout) : settled.statuses;
  const resolved = settled.resolutions.length > 0 || report.resume !== undefined;
  const changes = await changesIn(checkout, statuses, (path) => resolved || report.properties.has(path));
  if (settled.conflicts.length === 0) await mendLineEnds(checkout, statuses);
  return lent(copy, merge, { ...settled, statuses, changes, dropped: merge.dropped, diff: new CopyDiff(checkout) });
}

/** A branch's parent can lie outside the projects, and a merge would read it. */
function requireReader({ access }: Context, project: Project, { base, source, target }: MergeRecipe): void {
  for (const { path } of [base, source, target]) access.requireOver(project, path, "reader");
}

function startMerge(project: Project, { directory }: WorkingCopy, recipe: MergeRecipe): MergeInProgress {
  const { repository } = project;
  return new MergeInProgress(repository, new Checkout(repository.svn, directory), new MergeSides(project, recipe));
}

function lent(copy: WorkingCopy, { checkout, sides }: MergeInProgress, state: MergeState): MergedCopy {
  return { ...state, copy, checkout, sides, modified: state.statuses.length > 0 };
}

/** A refusal is no sign of a damaged working copy, which a failure to prepare one would be taken for. */
function keepRefusal(error: unknown): CommandError {
  if (error instanceof CommandError && !(error instanceof SvnError)) return error;
  throw error;
}
