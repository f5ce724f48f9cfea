import type { FileChange, Resolution } from "../../src/changes/change.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import type { WorkingCopy } from "../repositories/working-copies.ts";
import { Checkout } from "../svn/checkout.ts";
import { SvnError } from "../svn/svn-error.ts";
import { applyResolution, type MergeInProgress, markResolved, refuseChoice } from "./apply-resolution.ts";
import { type MergeLocations, MergeSides } from "./merge-sides.ts";
import { inputsOf, kindsOf, type PathConflict, readConflicts } from "./read-conflicts.ts";
import { changesIn, readStatus } from "./read-status.ts";

/** A resolution without `inputs` is a new one, to be made against the conflict as it is now. */
export type WantedResolution = Omit<Resolution, "inputs"> & { inputs?: string };

export interface MergeRecipe extends MergeLocations {
  resolutions: readonly WantedResolution[];
}

export interface MergedCopy extends MergeInProgress {
  copy: WorkingCopy;
  changes: FileChange[];
  /** Those that are still open. */
  conflicts: PathConflict[];
  /** Those that were applied. One whose conflict has changed or gone is left out. */
  resolutions: Resolution[];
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
  const { repository, history } = project;
  // A branch's parent can lie outside the projects, and a merge would read it.
  for (const { path } of [recipe.base, recipe.source, recipe.target])
    context.access.requireOver(project, path, "reader");
  const sides = new MergeSides(history, recipe);
  context.progress("Preparing a working copy");

  async function prepare(copy: WorkingCopy): Promise<MergedCopy> {
    context.progress("Merging");
    const checkout = new Checkout(repository.svn, copy.directory);
    const urls = [recipe.base, recipe.source].map((location) => repository.pinnedUrl(location));
    const output = await checkout.merge(urls).catch((error: unknown) => mergeInOneStep(checkout, urls, error));
    return { ...(await resolveAll({ repository, checkout, sides }, recipe.resolutions, output)), copy };
  }
  return repository.workingCopies.use(recipe.target, prepare, work);
}

/**
 * `svn` merges in several steps around revisions that the target already has, and gives up if one that is not the last
 * has a conflict. Merging the whole difference in one step shows every conflict at once.
 */
async function mergeInOneStep(checkout: Checkout, urls: string[], failure: unknown): Promise<string> {
  if (!(failure instanceof SvnError && failure.quoted.includes("svn: E155015:"))) throw failure;
  await checkout.clean();
  await checkout.merge(urls, "--record-only");
  return checkout.merge(urls, "--ignore-ancestry");
}

async function resolveAll(
  merge: MergeInProgress,
  wanted: readonly WantedResolution[],
  output: string,
): Promise<Omit<MergedCopy, "copy">> {
  const { checkout, sides } = merge;
  const resolutions: Resolution[] = [];
  const untried = new Set(wanted);
  // Carrying an edit across a rename can raise a new conflict, so this goes round until nothing more is settled.
  for (;;) {
    const statuses = await readStatus(checkout, resolutions.length === 0 ? editedIn(output) : undefined);
    const conflicts = await readConflicts(checkout, statuses);
    let settled = false;
    for (const conflict of conflicts) {
      if (kindsOf(conflict).length === 0) {
        await markResolved(checkout, conflict.path, "working");
        settled = true;
      }
      const resolution = untried.values().find(({ path }) => path === conflict.path);
      if (!resolution || kindsOf(conflict).length === 0) continue;
      untried.delete(resolution);
      const inputs = await inputsOf(checkout, sides, conflict);
      if ((resolution.inputs ?? inputs) !== inputs) continue;
      const refusal = refuseChoice(sides, conflict, resolution.accept);
      if (refusal) throw refusal;
      await applyResolution(merge, conflict, resolution);
      resolutions.push({ ...resolution, inputs });
      settled = true;
      // Settling a tree conflict can move or remove other conflicted files.
      if (conflict.tree?.folder) break;
    }
    if (settled) continue;
    const merged = mergedProperties(output);
    const changes = await changesIn(checkout, statuses, (path) => resolutions.length > 0 || merged.has(path));
    return { ...merge, changes, conflicts, resolutions, modified: statuses.length > 0 };
  }
}

/** The paths that `svn merge` says it changed, if it only edited them. */
function editedIn(output: string): string[] | undefined {
  const lines = Array.from(output.matchAll(/^([ADRUGCE ][UGC ][B ][C ]) (.*)$/gm));
  if (lines.some(([, status = ""]) => /^[ADRE]|C$/.test(status))) return undefined;
  return [...new Set([".", ...lines.map(([, , path = "."]) => path)])];
}

/** The paths whose properties `svn merge` says it merged, as opposed to those on which it recorded the merge. */
function mergedProperties(output: string): Set<string> {
  const merging = output.split(/^(?=--- )/m).filter((section) => /^--- (Reverse-m|M)erging /.test(section));
  return new Set(
    merging.flatMap((section) => Array.from(section.matchAll(/^.[UGC].. (.*)$/gm), ([, path = ""]) => path)),
  );
}
