import type { ChangeOf } from "../../src/changes/change.ts";
import type { Operation } from "../../src/changes/edit.ts";
import { CommandError } from "../../src/command-error.ts";
import { foldersAbove, type Location } from "../../src/conventions/paths.ts";
import { code, line, next } from "../../src/document/document.ts";
import { type Branch, lineageOf, revisionsBetween } from "../../src/history/branch.ts";
import type { History } from "../../src/history/history.ts";
import type { Rule } from "../../src/landing/rules.ts";
import { pathsWritten } from "../approvals/authorship.ts";
import type { Context } from "../jobs/context.ts";
import { keywordUrl, locationLink, placeLink, typedPlace } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { matchingRules } from "../rules/rules.ts";
import type { Send, SvnKind } from "./kind.ts";
import { operationsKind, sendOperations } from "./operations.ts";

type BranchCreate = ChangeOf<"branch-create">;

/** A new branch. It is committed at once, with no preview. */
export const branchCreateKind: SvnKind<BranchCreate> = {
  ...operationsKind<BranchCreate>(({ branch, source }) => [{ do: "copy", path: branch, from: source }]),
  summarise: (project, { branch }) => line`create ${code(keywordUrl(project, branch))}.`,
  describeDone: (project, { branch, source }) =>
    line`created ${placeLink(project, branch)} from ${locationLink(project, source)}`,
  replan: () => Promise.reject(new Error("A new branch is never left pending.")),

  async commit(context: Context, project: Project, change: BranchCreate, send: Send): Promise<number> {
    const { history } = project;
    const { branch, source, asOf } = change;
    requireMayStart(context, project, change);
    if (history.commitsBetween(asOf).some(({ changes }) => changes.some(({ path }) => path === branch))) {
      const cause = line`Someone has just created ${code(keywordUrl(project, branch))}. Choose another name.`;
      throw new CommandError("exists", cause);
    }
    const missing = foldersAbove(branch).filter((folder) => !history.hasFolder(folder));
    const folders = missing.map((path): Operation => ({ do: "mkdir", path }));
    return sendOperations(project, history.head, [...folders, { do: "copy", path: branch, from: source }], send);
  },
};

/**
 * A new branch is committed at once, so nobody can approve or check it. One that rules apply to may start only from the
 * trunk, or from a branch under the same rules. Any other source would bring in work that has not met them.
 */
function requireMayStart(context: Context, project: Project, { branch: path, source }: BranchCreate): void {
  const place = project.history.place(path);
  const sources = sameTrees(project.history.whole, source);
  if (!place || sources.some(({ kind }) => kind === "trunk")) return;
  const met = sources.flatMap((each) => matchingRules(context, project, each));
  if (matchingRules(context, project, place).every((rule) => met.includes(rule) || !makesDemands(rule))) return;
  const cause = line`${code(keywordUrl(project, path))} has rules that ${placeLink(project, source.path)} has not met`;
  const from = typedPlace(project, source.path, source.revision);
  throw new CommandError(
    "blocked",
    line`${cause}, so nothing was created. Start it from the trunk, and merge the work in.`,
    next("Or, to preview it as a copy that can be approved", `copy --parents ${from} ${keywordUrl(project, path)}`),
  );
}

/**
 * The source branch and, for as long as each is an unchanged copy such as a tag, the branches that it was copied from.
 */
function sameTrees(history: History, source: Location): Branch[] {
  const top = history.locate(source);
  const lineage = top ? lineageOf(top) : [];
  const touched = lineage.findIndex(({ branch, revision: upTo }) =>
    revisionsBetween(branch, 0, upTo).some((each) => pathsWritten(history.commit(each), branch).length > 0),
  );
  return lineage.slice(0, touched + 1).map(({ branch }) => branch);
}

function makesDemands({ approvals, owners, checks }: Rule): boolean {
  return approvals > 0 || owners !== undefined || checks.length > 0;
}
