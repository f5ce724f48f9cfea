import { CommandError } from "../../src/command-error.ts";
import { matchPaths } from "../../src/conventions/paths.ts";
import { type Block, code, line } from "../../src/document/document.ts";
import { didYouMean, nearest } from "../../src/nearest.ts";

interface Miss {
  /** What comes before the name that matched nothing, such as "There is no conflict in". */
  lead: string;
  nextStep: Block;
}

/** Those of a pending change's paths that the person means. A folder stands for all that are in it. */
export function pickPaths(typed: readonly string[], paths: readonly string[], { lead, nextStep }: Miss): string[] {
  const picked = typed.flatMap((each) => {
    const found = matchPaths(each, paths);
    if (found.length > 0) return found;
    throw new CommandError("not-found", line`${lead} ${code(each)}.${didYouMean(nearest(each, paths))}`, nextStep);
  });
  return [...new Set(picked)];
}
