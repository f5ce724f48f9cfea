import type { ChangeOf } from "../../../src/changes/change.ts";
import { CommandError } from "../../../src/command-error.ts";
import { code, line, next } from "../../../src/document/document.ts";
import type { Context } from "../../jobs/context.ts";
import { type OpenPending, openPending } from "../../pending/pending.ts";
import { pickPaths } from "../../pending/pick-paths.ts";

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

/** The conflicted paths that the person means. */
export function pickConflicts(typed: readonly string[], conflicted: readonly string[]): string[] {
  return pickPaths(typed, conflicted, {
    lead: "There is no conflict in",
    nextStep: next("To see the conflicts", "conflicts"),
  });
}
