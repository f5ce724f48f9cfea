import type { ChangeOf } from "../../../src/changes/change.ts";
import { CommandError } from "../../../src/command-error.ts";
import { matchPaths } from "../../../src/conventions/paths.ts";
import { code, line, next } from "../../../src/document/document.ts";
import { didYouMean, nearest } from "../../../src/nearest.ts";
import type { Context } from "../../jobs/context.ts";
import { type OpenPending, openPending } from "../../pending/pending.ts";

export async function openPendingMerge(
  context: Context,
  id: string | undefined,
): Promise<OpenPending & { change: ChangeOf<"merge"> }> {
  const open = await openPending(context, id);
  const { change } = open.pending;
  if (change.kind === "merge") return { ...open, change };
  const cause = line`The pending change ${code(open.pending.id)} is not a merge, so it has no conflicts.`;
  throw new CommandError("usage", cause, next("To see it", "status"));
}

/** The conflicted paths that the person means. A folder stands for all that are in it. */
export function pickConflicts(typed: readonly string[], conflicted: readonly string[]): string[] {
  const picked = typed.flatMap((each) => {
    const paths = matchPaths(each, conflicted);
    if (paths.length > 0) return paths;
    const cause = line`There is no conflict in ${code(each)}.${didYouMean(nearest(each, conflicted))}`;
    throw new CommandError("not-found", cause, next("To see the conflicts", "conflicts"));
  });
  return [...new Set(picked)];
}
