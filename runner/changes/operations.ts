import type { SvnChange } from "../../src/changes/change.ts";
import type { Operation } from "../../src/changes/edit.ts";
import { isWithin } from "../../src/conventions/paths.ts";
import { limits } from "../../src/limits.ts";
import { ifShowable } from "../diffs/compare.ts";
import { diffOperations } from "../diffs/diff-operations.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import { commitOperations } from "../svn/commit.ts";
import type { Touched } from "../svn/read-locks.ts";
import { commitDetails, type Send, type SvnKind } from "./kind.ts";

/** Sends operations with `svnmucc`, which the server refuses if any of their paths has changed since `baseline`. */
export function sendOperations(
  { repository }: Project,
  baseline: number,
  operations: Operation[],
  send: Send,
): Promise<number> {
  return send((label) => commitOperations(repository.svn, repository.root, baseline, operations, label));
}

/** The parts that are alike for every kind of change that is a plain list of operations. */
export function operationsKind<C extends SvnChange>(
  operationsOf: (change: C) => Operation[],
): Pick<SvnKind<C>, "verb" | "details" | "diff" | "smallDiff" | "touched"> {
  async function diff({ access }: Context, project: Project, change: C, maxBytes: number): Promise<string | undefined> {
    const operations = operationsOf(change);
    for (const operation of operations) {
      if (operation.do === "delete") access.requireOver(project, operation.path, "reader");
      if (operation.do === "copy") access.requireOver(project, operation.from.path, "reader");
    }
    const branch = project.history.place(operations[0]?.path ?? "/")?.path ?? "/";
    const top = operations.every(({ path }) => path !== branch && isWithin(path, branch)) ? branch : "/";
    return diffOperations(project.repository, { path: top, revision: change.asOf }, operations, maxBytes);
  }

  return {
    verb: "commit",
    details: commitDetails,
    diff,
    async smallDiff(context: Context, project: Project, change: C): Promise<string | undefined> {
      const movesWholeBranch = ({ do: verb, path }: Operation): boolean =>
        (verb === "copy" || verb === "delete") && (project.history.place(path)?.path ?? path) === path;
      if (change.changes.length > limits.previewDiffFiles || operationsOf(change).some(movesWholeBranch))
        return undefined;
      return ifShowable(diff(context, project, change, limits.previewDiffBytes));
    },
    touched(change: C): Touched {
      const paths = (...verbs: string[]): Set<string> =>
        new Set(operationsOf(change).flatMap(({ do: verb, path }) => (verbs.includes(verb) ? path : [])));
      return { edited: paths("propset", "propdel"), removed: paths("delete") };
    },
  };
}
