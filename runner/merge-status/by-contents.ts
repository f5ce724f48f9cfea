import { isWithin, overlap } from "../../src/conventions/paths.ts";
import { code, firstFew, joinLines, type Line, line } from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import { type Branch, lastChanged, lineageOf } from "../../src/history/branch.ts";
import { childrenOf, successorsOf } from "../../src/history/branch-facts.ts";
import type { History } from "../../src/history/history.ts";
import { commonAncestor } from "../../src/history/merge-tracking.ts";
import { BranchChanges } from "../../src/merge-status/by-contents/branch-changes.ts";
import {
  type Contents,
  findMissingChange,
  type MissingChange,
} from "../../src/merge-status/by-contents/find-missing-change.ts";
import { branchLink, revisionLink } from "../places/names.ts";
import { folderOf, type Project } from "../repositories/project.ts";
import { contentsOf } from "./read-contents.ts";

/** Why a branch's work may exist nowhere else: a change that its nearest target lacks, or that it has no target. */
export type UnmergedWork = { target: Branch; missing: MissingChange } | { target: undefined };

/** What would be lost, or left without a parent, if a branch were deleted. */
export interface Risk {
  branch: Branch;
  work: UnmergedWork | undefined;
  children: Branch[];
}

/**
 * Returns a function that finds the risk of deleting a branch, in a commit that deletes all of `toDelete`. It goes by
 * contents alone.
 */
export function deletionRiskFinder(
  project: Project,
  toDelete: readonly string[],
): (branch: Branch) => Promise<Risk | undefined> {
  const contents = contentsOf(project.repository);
  return async (branch: Branch): Promise<Risk | undefined> => {
    const targets = mergeTargetsOf(project, branch).filter(({ path }) => !toDelete.some((top) => overlap(path, top)));
    const work = await findUnmergedWork(project.history, contents, branch, targets);
    const children = childrenOf(project.history, branch);
    return work || children.length > 0 ? { branch, work, children } : undefined;
  };
}

/** The risks of deleting some paths, for each branch that is one of them or lies below one. */
export async function risksOfDeleting(project: Project, paths: readonly string[]): Promise<Risk[]> {
  const risks = await Promise.all(branchesWithin(project, paths).map(deletionRiskFinder(project, paths)));
  return risks.filter((risk) => risk !== undefined);
}

export function branchesWithin(project: Project, paths: readonly string[]): Branch[] {
  return project.history.liveBranches(project.path).filter(({ path }) => paths.some((top) => isWithin(path, top)));
}

/** The live branches that a branch's work could be merged into, nearest first. */
export function mergeTargetsOf(project: Project, branch: Branch): Branch[] {
  const withSuccessors = (each: Branch): Branch[] => [each, ...successorsOf(each).flatMap(withSuccessors)];
  const ancestors = lineageOf(lastChanged(branch)).flatMap((step) => withSuccessors(step.branch));
  const trunk = project.history.branchAt(folderOf(project, "trunk"));
  return [...new Set([...ancestors, ...(trunk ? [trunk] : [])])].filter(
    (each) => each !== branch && each.deleted === undefined && each.project === branch.project,
  );
}

async function findUnmergedWork(
  history: History,
  contents: Contents,
  branch: Branch,
  targets: Branch[],
): Promise<UnmergedWork | undefined> {
  const tip = lastChanged(branch);
  let nearest: UnmergedWork | undefined;
  for (const target of targets) {
    const head = lastChanged(target);
    const fork = commonAncestor(tip, head);
    if (!fork) continue;
    const missing = await findMissingChange(
      contents,
      new BranchChanges(history, tip, fork),
      new BranchChanges(history, head, fork),
    );
    if (!missing) return undefined;
    nearest ??= { target, missing };
  }
  if (nearest) return nearest;
  const top = { path: branch.path, revision: tip.revision };
  const isBare = (await contents.pathsBelow(top)).length + (await contents.properties(top)).size === 0;
  return isBare ? undefined : { target: undefined };
}

export function describeRisk(project: Project, { work, children }: Risk): Line {
  const names = firstFew(children, (child) => branchLink(project, child));
  const family = line`It has ${count(children.length, "live child", "live children")}: ${names}.`;
  return joinLines([...(work ? [describeUnmerged(project, work)] : []), ...(children.length > 0 ? [family] : [])], " ");
}

export function describeUnmerged(project: Project, work: UnmergedWork): Line {
  if (!work.target) return line`No related branch would be left to hold its work.`;
  const { missing } = work;
  const change = line`${describeMissing(missing)} (${revisionLink(project, missing.revision)})`;
  const target = branchLink(project, work.target);
  switch (missing.reason) {
    case "never arrived":
      return line`${change} has not all arrived in ${target}.`;
    case "taken out":
      return line`${change} arrived in ${target}, but some or all of it was taken out again.`;
    case "too much to compare":
      return line`${change} cannot be traced in ${target}, because the file has changed too much.`;
  }
}

function describeMissing({ path, change }: MissingChange): Line {
  const name = code(path.slice(1) || ".");
  if (change.of === "property") return line`The change to ${code(change.name)} on ${name}`;
  return change.of === "text" ? line`The change to ${name}` : line`The ${change.of} of ${name}`;
}
