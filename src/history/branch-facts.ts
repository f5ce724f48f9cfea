import { byPath } from "../conventions/paths.ts";
import { type Branch, existsAt, lastChanged } from "./branch.ts";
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
