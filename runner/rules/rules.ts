import { type Change, copiesMadeBy, targetsOf } from "../../src/changes/change.ts";
import type { Placement } from "../../src/conventions/layout.ts";
import { type Block, type Line, list } from "../../src/document/document.ts";
import { matchesBranch, mergeRules, type Rule, type Rules } from "../../src/landing/rules.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";

export interface ProtectedBranch {
  branch: Placement;
  rules: Rules;
}

/**
 * Every trunk, branch and tag that a change writes in or above, or makes by a copy or a move. A branch that
 * `branch-create` starts, or that starts empty, is not among them.
 */
export function branchesWritten(project: Project, change: Change): Placement[] {
  if (change.kind === "branch-create" || change.kind === "push") return [];
  const history = project.history.whole;
  const existing = targetsOf(change).flatMap((path) => history.branchAt(path) ?? history.branchesWithin(path));
  const copied = copiesMadeBy(history, change).flatMap((path) => history.place(path) ?? []);
  return [...new Map([...copied, ...existing].map((branch) => [branch.path, branch])).values()];
}

export function protectedBranches(context: Context, project: Project, change: Change): ProtectedBranch[] {
  return branchesWritten(project, change).flatMap((branch) => {
    const rules = rulesOf(context, project, branch);
    return rules ? [{ branch, rules }] : [];
  });
}

/** The rules of all the branches that a change writes, merged. Nothing, if none applies. */
export function rulesFor(context: Context, project: Project, change: Change): Rules | undefined {
  return rulesOf(context, project, ...branchesWritten(project, change));
}

export function rulesOf(context: Context, project: Project, ...branches: Placement[]): Rules | undefined {
  const rules = branches.flatMap((branch) => matchingRules(context, project, branch));
  return rules.length > 0 ? mergeRules(rules) : undefined;
}

/** The rules come from the branch's own project. After a move, that can differ from the change's project. */
export function matchingRules({ access }: Context, project: Project, branch: Placement): Rule[] {
  const [holder] = access.projectsUnder(project, branch.path);
  return (holder?.settings.rules ?? []).filter(({ into }) => into.some((glob) => matchesBranch(glob, branch)));
}

/** One thing that the rules, or a freeze, still ask of a change. */
export interface UnmetRule {
  kind: "approval" | "check" | "freeze";
  /** A whole sentence. */
  text: Line;
  /** What to type about it. */
  next?: Block;
}

/** The list, and one thing to type for each kind. */
export function describeUnmet(unmet: readonly UnmetRule[]): Block[] {
  const steps = new Map(unmet.flatMap(({ kind, next }) => (next ? [[kind, next] as const] : [])));
  return [list(unmet.map(({ text }) => text)), ...steps.values()];
}
