import { isDeepStrictEqual } from "node:util";
import { CommandError } from "../../src/command-error.ts";
import type { Context } from "../jobs/context.ts";
import { messageOf } from "../log.ts";
import type { Project } from "../repositories/project.ts";
import type { WorkingCopy } from "../repositories/working-copies.ts";
import { Checkout } from "../svn/checkout.ts";
import { SvnError } from "../svn/svn-error.ts";
import {
  CachedMerge,
  cacheKey,
  fitsInCache,
  isWorthCaching,
  type MergeInputs,
  type MergeState,
} from "./cache/cached-merge.ts";
import { CopyDiff } from "./cache/copy-diff.ts";
import { furtherResolutions, resolveFurther } from "./cache/resolve-further.ts";
import { resolveConflicts } from "./conflicts/resolve-conflicts.ts";
import { copyArtifacts, repairLineEnds } from "./edit-files.ts";
import { MergeInProgress } from "./merge-in-progress.ts";
import { checkoutFor, mergeRuns } from "./merge-runs.ts";
import { type MergeLocations, MergeSides } from "./merge-sides.ts";
import { changesIn, readStatus } from "./read-status.ts";
import { runMerge } from "./run-merge.ts";

export interface MergedCopy extends MergeState {
  copy: WorkingCopy;
  checkout: Checkout;
  sides: MergeSides;
  /** Whether there is anything to commit, if only `svn:mergeinfo`. */
  modified: boolean;
}

/**
 * Why a merge is wanted, which decides how it uses the cache.
 * - `trial`: merges afresh, and caches nothing.
 * - `preview`: merges afresh, and caches the result if it has conflicts or is large.
 * - `read`: the same, but takes a cached merge if there is one.
 * - `before-commit`: merges afresh, and caches the result for the commit that this job is about to make.
 * - `commit`: takes only a merge that this very job made, and only if its files are all still there.
 */
export type MergePurpose = "trial" | "preview" | "read" | "before-commit" | "commit";

type Work<Result> = (merged: MergedCopy) => Promise<Result>;

/**
 * Lends a working copy that holds a real merge, with its resolutions applied. `work` must leave it as it is, or commit
 * it. If `svn` fails in a cached copy, `work` runs again in a fresh one.
 */
export function withMerge<Result>(
  context: Context,
  project: Project,
  inputs: MergeInputs,
  purpose: MergePurpose,
  work: Work<Result>,
): Promise<Result> {
  requireReader(context, project, inputs);
  const { workingCopies } = project.repository;
  const { whole: history, edits } = project.history;
  const { lease } = context.job;
  const key = cacheKey(project, inputs);

  function cache(copy: WorkingCopy, state: MergeState): void {
    const isWanted = purpose === "before-commit" || (purpose !== "trial" && isWorthCaching(state));
    // A commit clears the copy's revision.
    if (isWanted && copy.revision !== undefined && fitsInCache(state))
      workingCopies.cache(
        copy,
        key,
        new CachedMerge({ state, history, edits, lease: purpose === "before-commit" ? lease : undefined }),
      );
  }

  function fresh(): Promise<Result> {
    context.progress("Preparing a working copy");
    return workingCopies.use(
      checkoutFor(inputs),
      (copy) => {
        context.progress("Merging");
        return mergeInto(project, copy, inputs).catch(returnRefusal);
      },
      async (state, copy) => {
        if (state instanceof CommandError) throw state;
        try {
          return await work(describe(copy, startMerge(project, copy, inputs), state));
        } finally {
          if (purpose !== "trial") workingCopies.evict(key);
          cache(copy, state);
        }
      },
    );
  }

  async function fromCache(copy: WorkingCopy, cached: object): Promise<[Result] | undefined> {
    if (!(cached instanceof CachedMerge) || cached.history !== history || cached.edits !== edits) return undefined;
    if (purpose === "commit" && cached.lease !== lease) return undefined;
    const further = furtherResolutions(cached.state, inputs);
    // It stays until a fresh merge has succeeded, so that a mistyped choice does not cost it.
    if (!further) return void workingCopies.cache(copy, key, cached);
    const merge = startMerge(project, copy, inputs);
    let state: MergeState | undefined;
    try {
      // The cache may have been emptied during the wait for the lock, and `svn commit` silently skips a missing file.
      if (purpose === "commit" && !isDeepStrictEqual(await readStatus(merge.checkout), cached.state.statuses)) return;
      state = await resolveFurther(merge, cached.state, further);
      return state && [await work(describe(copy, merge, state))];
    } catch (error) {
      if (!isDamage(error)) throw error;
      context.log.warn(`Replacing a cached merge: ${messageOf(error)}`);
      state = undefined;
      return undefined;
    } finally {
      if (state) cache(copy, state);
    }
  }

  const cachedOrFresh = async (): Promise<Result> =>
    ((await workingCopies.reuse(key, fromCache)) ?? [await fresh()])[0];
  if (purpose === "read") return workingCopies.mutex.run(key, cachedOrFresh);
  return purpose === "commit" ? cachedOrFresh() : fresh();
}

/** Makes the merge in a clean working copy of `checkoutFor(inputs)`. A checker builds its tree with this too. */
export async function mergeInto(project: Project, copy: WorkingCopy, inputs: MergeInputs): Promise<MergeState> {
  const merge = startMerge(project, copy, inputs);
  const { checkout } = merge;
  const report = await runMerge(project, merge, mergeRuns(project, inputs));
  const resolved = await resolveConflicts(merge, inputs.resolutions, report);
  const additions = resolved.conflicts.length === 0 ? (inputs.additions ?? []) : [];
  await copyArtifacts(checkout, copy.directory, additions);
  const statuses = additions.length > 0 ? await readStatus(checkout) : resolved.statuses;
  const wentOn = resolved.resolutions.length > 0 || report.resume !== undefined;
  const changes = await changesIn(checkout, statuses, (path) => wentOn || report.properties.has(path));
  if (resolved.conflicts.length === 0) await repairLineEnds(checkout, statuses);
  return { ...resolved, statuses, changes, dropped: merge.dropped, diff: new CopyDiff(checkout) };
}

/** A branch's parent can lie outside the projects, and a merge would read it. */
export function requireReader({ access }: Context, project: Project, { base, source, target }: MergeLocations): void {
  for (const { path } of [base, source, target]) access.requireOver(project, path, "reader");
}

function startMerge(project: Project, { directory }: WorkingCopy, locations: MergeLocations): MergeInProgress {
  const { repository } = project;
  return new MergeInProgress(repository, new Checkout(repository.svn, directory), new MergeSides(project, locations));
}

function describe(copy: WorkingCopy, { checkout, sides }: MergeInProgress, state: MergeState): MergedCopy {
  return { ...state, copy, checkout, sides, modified: state.statuses.length > 0 };
}

/** A failure of `svn` or of the file system. The cache may be emptied at any time. */
function isDamage(error: unknown): boolean {
  return error instanceof SvnError || (error instanceof Error && "syscall" in error);
}

/** If this were thrown, the working copy would be discarded as damaged. */
function returnRefusal(error: unknown): CommandError {
  if (error instanceof CommandError && !(error instanceof SvnError)) return error;
  throw error;
}
