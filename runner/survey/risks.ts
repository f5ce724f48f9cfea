import { Course, forkOf } from "../../src/contents/course.ts";
import { type Contents, type Doubt, findDoubt } from "../../src/contents/find-doubt.ts";
import { isWithin, overlap } from "../../src/conventions/paths.ts";
import { type Branch, lastChanged, lineageOf } from "../../src/history/branch.ts";
import { childrenOf } from "../../src/history/branch-facts.ts";
import { heirsOf } from "../../src/history/heirs.ts";
import type { History } from "../../src/history/history.ts";
import { folderOf, type Project } from "../repositories/project.ts";
import { contentsOf } from "./read-contents.ts";

/** Why a branch's work may be nowhere else: a doubt about the nearest branch that could have it, or that none could. */
export type Unlanded = { receiver: Branch; doubt: Doubt } | { receiver: undefined };

/** What would be lost, or left without a parent, if a branch were deleted. */
export interface Risk {
  branch: Branch;
  work: Unlanded | undefined;
  children: Branch[];
}

/** Gives a way to ask what deleting a branch risks, in a commit that deletes all of `doomed`. Only contents count. */
export function riskAssessor(
  project: Project,
  doomed: readonly string[],
): (branch: Branch) => Promise<Risk | undefined> {
  const contents = contentsOf(project.repository);
  return async (branch: Branch): Promise<Risk | undefined> => {
    const receivers = receiversOf(project, branch).filter(({ path }) => !doomed.some((top) => overlap(path, top)));
    const work = await unlandedWork(project.history, contents, branch, receivers);
    const children = childrenOf(project.history, branch);
    return work || children.length > 0 ? { branch, work, children } : undefined;
  };
}

/** The risks of deleting some paths, for each branch that is one of them or lies below one. */
export async function risksOfDeleting(project: Project, paths: readonly string[]): Promise<Risk[]> {
  const risks = await Promise.all(branchesWithin(project, paths).map(riskAssessor(project, paths)));
  return risks.filter((risk) => risk !== undefined);
}

export function branchesWithin(project: Project, paths: readonly string[]): Branch[] {
  return project.history.liveBranches(project.path).filter(({ path }) => paths.some((top) => isWithin(path, top)));
}

/** The live branches that a branch's work is meant to reach, nearest first. */
export function receiversOf(project: Project, branch: Branch): Branch[] {
  const withHeirs = (each: Branch): Branch[] => [each, ...heirsOf(each).flatMap(withHeirs)];
  const ancestors = lineageOf(lastChanged(branch)).flatMap((step) => withHeirs(step.branch));
  const trunk = project.history.branchAt(folderOf(project, "trunk"));
  return [...new Set([...ancestors, ...(trunk ? [trunk] : [])])].filter(
    (each) => each !== branch && each.deleted === undefined && each.project === branch.project,
  );
}

async function unlandedWork(
  history: History,
  contents: Contents,
  branch: Branch,
  receivers: Branch[],
): Promise<Unlanded | undefined> {
  const tip = lastChanged(branch);
  let nearest: Unlanded | undefined;
  for (const receiver of receivers) {
    const head = lastChanged(receiver);
    const fork = forkOf(tip, head);
    if (!fork) continue;
    const doubt = await findDoubt(contents, new Course(history, tip, fork), new Course(history, head, fork));
    if (!doubt) return undefined;
    nearest ??= { receiver, doubt };
  }
  if (nearest) return nearest;
  const top = { path: branch.path, revision: tip.revision };
  const isBare = (await contents.pathsBelow(top)).length + (await contents.properties(top)).size === 0;
  return isBare ? undefined : { receiver: undefined };
}
