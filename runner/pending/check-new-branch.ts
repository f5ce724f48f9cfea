import type { ChangeOf } from "../../src/changes/change.ts";
import { CommandError } from "../../src/command-error.ts";
import type { Location } from "../../src/conventions/location.ts";
import { code, line, next } from "../../src/document/document.ts";
import { type Branch, lineageOf, revisionsBetween } from "../../src/history/branch.ts";
import type { History } from "../../src/history/history.ts";
import type { Rule } from "../../src/landing/rules.ts";
import type { Context } from "../jobs/context.ts";
import { pathsWritten } from "../landing/authorship.ts";
import { matchingRules } from "../landing/rules-for.ts";
import { keywordUrl, placeLink, typedPlace } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";

/**
 * A new branch is committed at once, so nobody can approve or check it. A ruled one may start only from the trunk,
 * or from a branch that the same rules guard. Any other source would bring in work that has not met them.
 */
export function requireMayStart(
  context: Context,
  project: Project,
  { branch: path, source }: ChangeOf<"branch-create">,
): void {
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

/** A branch and, while each is an untouched copy as a tag is, what it was copied from. */
function sameTrees(history: History, { path, revision }: Location): Branch[] {
  const top = history.branchAt(path, revision);
  const lineage = top ? lineageOf({ branch: top, revision }) : [];
  const touched = lineage.findIndex(({ branch, revision: upTo }) =>
    revisionsBetween(branch, 0, upTo).some((each) => pathsWritten(history.commit(each), branch).length > 0),
  );
  return lineage.slice(0, touched + 1).map(({ branch }) => branch);
}

function makesDemands({ approvals, owners, checks }: Rule): boolean {
  return approvals > 0 || owners !== undefined || checks.length > 0;
}
