import { type BranchAt, lineageOf, revisionsBetween } from "./branch.ts";
import type { PathChange } from "./commit.ts";
import { changesAt } from "./copies.ts";
import type { History } from "./history.ts";
import { commonAncestor } from "./merge-tracking.ts";

/** A change to a branch. Its path is relative to the branch, whose top folder is "". */
export interface Step extends PathChange {
  branch: string;
  revision: number;
}

/** Every change that can make two places differ: those made to each since they forked. */
export interface Route {
  back: Step[];
  forward: Step[];
}

/** Nothing, if the log cannot account for the difference, as when a branch came with a copy of a folder above it. */
export function routeBetween(history: History, from: BranchAt, to: BranchAt): Route | undefined {
  const fork = commonAncestor(from, to);
  const [back, forward] = [from, to].map((end) => fork && stepsSince(history, fork, end));
  return back && forward && { back, forward };
}

function stepsSince(history: History, fork: BranchAt, end: BranchAt): Step[] | undefined {
  const steps: Step[] = [];
  for (const { branch, revision: upTo } of lineageOf(end)) {
    const isLast = branch === fork.branch;
    for (const revision of revisionsBetween(branch, isLast ? fork.revision : 0, upTo)) {
      const changes = changesAt(history, { branch, revision });
      const top = changes.find(({ path }) => path === "");
      if (revision === branch.created && top?.from?.path !== branch.parent?.branch.path) return undefined;
      for (const change of changes) {
        // The copy that made the branch changed nothing, unless it set a property too.
        if (change === top && !change.properties) continue;
        steps.push({ ...change, branch: branch.path, revision });
      }
    }
    if (isLast) break;
  }
  return steps;
}
