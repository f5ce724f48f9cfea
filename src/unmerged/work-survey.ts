import { type Branch, type BranchAt, lastChanged, lineageOf, revisionsBetween } from "../history/branch.ts";
import { heirsOf } from "../history/heirs.ts";
import type { History } from "../history/history.ts";
import type { BranchState } from "../results/browsing.ts";
import { BranchLogs } from "./branch-log.ts";
import { Evidence } from "./evidence.ts";
import { hasReached } from "./has-reached.ts";
import { isOwnWork } from "./is-own-work.ts";
import type { ReadMergeinfo } from "./mergeinfo.ts";

/**
 * Tells which of a branch's commits are its own work, and whether they have reached its parent. FCM's merge tracking
 * cannot, because it knows nothing of reversals or of plain `svn merge`.
 */
export class WorkSurvey {
  readonly #evidence: Evidence;

  constructor(history: History, readMergeinfo: ReadMergeinfo, logs = new BranchLogs()) {
    this.#evidence = new Evidence(history, readMergeinfo, logs);
  }

  async stateOf(branch: Branch): Promise<BranchState> {
    const { commits, home } = originOf(branch);
    let state: BranchState = "empty";
    if ((await this.#stranded(branch)).length > 0) return "orphaned";
    for (const commit of commits) {
      if (!(await isOwnWork(this.#evidence, commit, home))) continue;
      if (!(await this.#isHome(commit, home)))
        return branch.parent?.branch.deleted === undefined ? "unmerged" : "orphaned";
      state = "merged";
    }
    return state;
  }

  /** The branch's commits up to a revision, less its merges from its parent, newest first. */
  async ownWork({ branch, revision }: BranchAt): Promise<BranchAt[]> {
    const { commits, home } = originOf(branch, revision);
    const verdicts = await Promise.all(commits.map((commit) => isOwnWork(this.#evidence, commit, home)));
    return commits.filter((_, index) => verdicts[index]);
  }

  /** The branch's own commits that its parent lacks, newest first. `among` spares looking into the rest. */
  async unmergedWork(branch: Branch, among?: (commit: BranchAt) => boolean): Promise<BranchAt[]> {
    const { commits, home } = originOf(branch);
    const unmerged = [];
    for (const commit of commits) {
      // Merges from the parent hold most of a history's changes, and FCM's own are quick to rule out.
      if (this.#evidence.sourceOf(commit) && !(await isOwnWork(this.#evidence, commit, home))) continue;
      if (among && !among(commit)) continue;
      if ((await isOwnWork(this.#evidence, commit, home)) && !(await this.#isHome(commit, home))) unmerged.push(commit);
    }
    return [...unmerged, ...(await this.#stranded(branch, among))];
  }

  /** The work that a branch was copied with, from branches that have since gone, and that no other took over. */
  async #stranded(branch: Branch, among?: (commit: BranchAt) => boolean): Promise<BranchAt[]> {
    if (branch.deleted !== undefined || branch.parent?.branch.deleted === undefined) return [];
    const stranded = [];
    const counted = new Set(originOf(branch).commits.map((commit) => commit.branch));
    for (const { branch: ancestor, revision } of lineageOf(lastChanged(branch))) {
      if (counted.has(ancestor)) continue;
      if (ancestor.deleted === undefined) break;
      const heirs = heirsOf(ancestor).filter(({ deleted }) => deleted === undefined);
      const passedOn = Math.max(0, ...heirs.map(({ parent }) => parent?.revision ?? 0));
      for (const each of revisionsBetween(ancestor, passedOn, revision)) {
        const commit = { branch: ancestor, revision: each };
        if ((among && !among(commit)) || (await this.#isHome(commit, ancestor))) continue;
        if (await isOwnWork(this.#evidence, commit, ancestor.parent?.branch)) stranded.push(commit);
      }
    }
    return stranded;
  }

  /** A branch that has gone holds nothing, so the work must have passed on to its heir or to its own parent. */
  async #isHome(commit: BranchAt, home: Branch | undefined): Promise<boolean> {
    if (!home) return false;
    const had = async (revision: number): Promise<boolean> =>
      commit.branch === home
        ? commit.revision <= revision
        : hasReached(this.#evidence, commit, { branch: home, revision });
    if (home.deleted === undefined) return had(this.#evidence.history.head);
    for (const heir of heirsOf(home)) {
      const passedOn = await had(heir.parent?.revision ?? 0);
      if (heir.deleted === undefined && (passedOn || (await this.#isHome(commit, heir)))) return true;
    }
    return this.#isHome(commit, home.parent?.branch);
  }
}

/**
 * A branch's commits, newest first, and the branch that they are meant for. One that was renamed or brought back is a
 * copy of a branch that had gone by then, and it carries on that branch's work.
 */
export function originOf(
  branch: Branch,
  upTo = Number.POSITIVE_INFINITY,
): { commits: BranchAt[]; home: Branch | undefined } {
  const commits = revisionsBetween(branch, 0, upTo).map((revision) => ({ branch, revision }));
  const { parent } = branch;
  if (parent?.branch.kind !== "branch" || (parent.branch.deleted ?? Number.POSITIVE_INFINITY) > branch.created) {
    return { commits, home: parent?.branch };
  }
  const earlier = originOf(parent.branch, parent.revision);
  return { commits: [...commits, ...earlier.commits], home: earlier.home };
}
