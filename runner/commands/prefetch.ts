import type { Location } from "../../src/conventions/paths.ts";
import { type Sides, summarise } from "../diffs/compare.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";

// Work that starts before it is known to be needed. It only fills caches, so a wrong guess or a failure changes no answer.
// A prefetch belongs here only if it saves at least 15% of a row of the benchmark.

/** Compares the two sides as the history last had them, while another call checks that the history is fresh. */
export function prefetchSummary(
  context: Context,
  findSides: (guess: Context) => Promise<{ project: Project; sides: Sides }>,
): void {
  findSides({ ...context, access: context.access.lastKnown(), assumptions: [] })
    .then(({ project, sides }) => summarise(project, sides))
    .catch(() => undefined);
}

/** A preview that ran no merge, or left its merge in the cache, leaves no clean working copy for the next merge. */
export function prefetchWorkingCopy({ repository }: Project, target: Location): void {
  repository.workingCopies.addSpare(target);
}
