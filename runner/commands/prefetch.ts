import { type Sides, summarise } from "../diffs/compare.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";

// Work that starts before it is known to be needed. It only fills caches, so a wrong guess or a failure changes no answer.
// Each one saves at least 15% of a row of the benchmark.

/** Compares the two sides as the history last had them, while another call checks that the history is fresh. */
export function prefetchSummary(
  context: Context,
  findSides: (guess: Context) => Promise<{ project: Project; sides: Sides }>,
): void {
  const guess = { ...context, access: context.access.lastKnown(), assumptions: [] };
  inBackground(
    findSides(guess).then(({ project, sides }) => {
      prefetchTopProperties(project, sides);
      return summarise(project, sides);
    }),
  );
}

/** After a merge, the summary will have to ask whether the top folder changed in more than `svn:mergeinfo`. */
export function prefetchTopProperties({ history, repository }: Project, { base, head }: Sides): void {
  const branch = history.branchAt(head.path, head.revision);
  const hasMerged = branch?.path === head.path && repository.branchLogs.of(history, branch).wroteMergeinfo.size > 0;
  if (hasMerged) inBackground(repository.haveSameProperties(base, head));
}

function inBackground(work: Promise<unknown>): void {
  work.catch(() => undefined);
}
