import { byPath, nameOf } from "../conventions/paths.ts";
import type { RevisionKeywords } from "../conventions/revision-keywords.ts";
import { nearest } from "../nearest.ts";
import { type Branch, type BranchAt, existsAt, lastChanged, lineageOf, revisionsBetween } from "./branch.ts";
import type { Commit } from "./commit.ts";
import type { History } from "./history.ts";
import { ticketsIn } from "./records.ts";

/** The owner in the branch's path or, in a layout that names none, whoever created it. */
export function ownerOf(history: History, branch: Branch): string {
  return branch.owner ?? history.commit(branch.created).author;
}

export function ticketsOf(history: History, branch: Branch): number[] {
  return branch.kind === "branch" ? ticketsIn(history.commit(branch.created).message) : [];
}

export function lastCommitOf(history: History, branch: Branch, revision?: number): Commit {
  return history.commit(lastChanged(branch, revision).revision);
}

/** The live branches that were copied from this one. */
export function childrenOf(history: History, branch: Branch, revision = history.head): Branch[] {
  return branch.copies.filter((each) => each.kind === "branch" && existsAt(each, revision)).sort(byPath);
}

/** The copies that continue a deleted branch or trunk, because it was renamed or restored. */
export function successorsOf({ copies, kind, deleted }: Branch): Branch[] {
  return copies.filter((copy) => copy.kind === kind && deleted !== undefined && copy.created >= deleted);
}

/**
 * A branch's commits, newest first, and the branch that they are meant for. A renamed or restored branch is a copy of
 * one that was deleted by then, and includes that branch's commits.
 */
export function ownHistoryOf(
  branch: Branch,
  upTo = Number.POSITIVE_INFINITY,
): { commits: BranchAt[]; upstream: Branch | undefined } {
  const commits = revisionsBetween(branch, 0, upTo).map((revision) => ({ branch, revision }));
  const { parent } = branch;
  if (parent?.branch.kind !== "branch" || (parent.branch.deleted ?? Number.POSITIVE_INFINITY) > branch.created) {
    return { commits, upstream: parent?.branch };
  }
  const earlier = ownHistoryOf(parent.branch, parent.revision);
  return { commits: [...commits, ...earlier.commits], upstream: earlier.upstream };
}

/** The branch that this one lands in: its parent, skipping its own former names, tags and deleted parents. */
export function landingTargetOf(history: History, branch: Branch): Branch | undefined {
  const { upstream } = ownHistoryOf(branch);
  return (upstream ? lineageOf(lastChanged(upstream)) : [])
    .map((step) => history.branchAt(step.branch.path))
    .find((each) => each !== undefined && each !== branch && each.kind !== "tag");
}

/** The branches that `r5_x`, `alice/r5_x` or just `x` could mean. */
export function branchesCalled(typed: string, branches: readonly Branch[], keywords: RevisionKeywords): Branch[] {
  const exact = branches.filter((branch) => branch.path.endsWith(`/${typed}`));
  const unprefixed = branches.filter((branch) => shortName(branch, keywords) === typed);
  return [...new Set([...exact, ...unprefixed])];
}

/** The branch that a mistyped name most likely meant. */
export function nearestBranch(
  typed: string,
  branches: readonly Branch[],
  keywords: RevisionKeywords,
): Branch | undefined {
  const spellings = new Map(
    branches.flatMap((branch) =>
      [shortName(branch, keywords), nameOf(branch.path), branch.name].map((name) => [name, branch] as const),
    ),
  );
  return spellings.get(nearest(typed, spellings.keys()) ?? nearest(nameOf(typed), spellings.keys()) ?? "");
}

/** The name that the branch was created with, before its revision prefix. */
export function shortName(branch: Branch, keywords: RevisionKeywords): string {
  const name = nameOf(branch.path);
  const keyword = keywords.keys().find((each) => name.toLowerCase().startsWith(`${each}_`));
  return keyword === undefined ? name.replace(/^(r\d+|vn[\d.]+)_/, "") : name.slice(keyword.length + 1);
}
