import type { ChangeOf } from "../../src/changes/change.ts";
import { CommandError } from "../../src/command-error.ts";
import { PathIndex } from "../../src/conventions/path-index.ts";
import { joinPath } from "../../src/conventions/paths.ts";
import { type Block, code, line, next } from "../../src/document/document.ts";
import { didYouMean, nearest } from "../../src/nearest.ts";
import type { Context } from "../jobs/context.ts";
import { type OpenPending, openPending } from "./pending.ts";

interface Miss {
  /** What comes before the name that matched nothing, such as "There is no conflict in". */
  lead: string;
  nextStep: Block;
}

/** Those of a pending change's paths that the person means. A folder stands for all that are in it. */
export function pickPaths(typed: readonly string[], paths: readonly string[], { lead, nextStep }: Miss): string[] {
  const index = new PathIndex(paths.map((path) => [path.normalize(), path]));
  const picked = [...new Set(typed)].flatMap((each) => {
    const found = matchPaths(each, paths, index);
    if (found.length > 0) return found;
    throw new CommandError("not-found", line`${lead} ${code(each)}.${didYouMean(nearest(each, paths))}`, nextStep);
  });
  return [...new Set(picked)];
}

/** The relative paths that a typed one means: itself, or else those in that folder, however its accents are composed. */
function matchPaths(typed: string, paths: readonly string[], index: PathIndex<string>): readonly string[] {
  const spellings = [typed, typed.replace(/@$/, ""), typed.replaceAll("\\", "/")];
  for (const wanted of spellings.map((each) => joinPath(each).slice(1).normalize())) {
    const within = wanted === "" ? paths : index.within(wanted);
    const exact = within.filter((path) => path.normalize() === (wanted || "."));
    if (within.length > 0) return exact.length > 0 ? exact : within;
  }
  return [];
}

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
