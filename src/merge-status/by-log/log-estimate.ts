import { type Branch, type BranchAt, lastChanged, lineageOf, revisionsBetween } from "../../history/branch.ts";
import { ownHistoryOf, successorsOf } from "../../history/branch-facts.ts";
import { changesAt, changesContent } from "../../history/copies.ts";
import type { History } from "../../history/history.ts";
import type { ReadMergeinfo } from "../../history/mergeinfo.ts";
import type { BranchState } from "../../results/browsing.ts";
import { BranchLogs } from "./branch-log.ts";
import { isMerged } from "./is-merged.ts";
import { MergeLog } from "./merge-log.ts";

/**
 * Estimates from the log which of a branch's commits are its own work, and whether they have reached its parent. FCM's
 * merge tracking cannot, because it knows nothing of reversals or of plain `svn merge`.
 */
export class LogEstimate {
  readonly #mergeLog: MergeLog;

  constructor(history: History, readMergeinfo: ReadMergeinfo, logs = new BranchLogs()) {
    this.#mergeLog = new MergeLog(history, readMergeinfo, logs);
  }

  async stateOf(branch: Branch): Promise<BranchState> {
    const { commits, upstream } = ownHistoryOf(branch);
    let state: BranchState = "empty";
    if ((await this.#orphanedWork(branch)).length > 0) return "orphaned";
    for (const commit of commits) {
      if (!(await isOwnWork(this.#mergeLog, commit, upstream))) continue;
      if (!(await this.#hasLanded(commit, upstream)))
        return branch.parent?.branch.deleted === undefined ? "unmerged" : "orphaned";
      state = "merged";
    }
    return state;
  }

  /** The branch's commits up to a revision, less its merges from its parent, newest first. */
  async ownWork({ branch, revision }: BranchAt): Promise<BranchAt[]> {
    const { commits, upstream } = ownHistoryOf(branch, revision);
    const verdicts = await Promise.all(commits.map((commit) => isOwnWork(this.#mergeLog, commit, upstream)));
    return commits.filter((_, index) => verdicts[index]);
  }

  /** The branch's own commits that its parent lacks, newest first. Only those that pass `among` are examined. */
  async unmergedWork(branch: Branch, among?: (commit: BranchAt) => boolean): Promise<BranchAt[]> {
    const { commits, upstream } = ownHistoryOf(branch);
    const unmerged = [];
    for (const commit of commits) {
      // Merges from the parent hold most of a history's changes, and FCM's own are quick to rule out.
      if (this.#mergeLog.sourceOf(commit) && !(await isOwnWork(this.#mergeLog, commit, upstream))) continue;
      if (among && !among(commit)) continue;
      if ((await isOwnWork(this.#mergeLog, commit, upstream)) && !(await this.#hasLanded(commit, upstream)))
        unmerged.push(commit);
    }
    return [...unmerged, ...(await this.#orphanedWork(branch, among))];
  }

  /** Work that the branch inherited from ancestors that have since been deleted, and that no other branch took over. */
  async #orphanedWork(branch: Branch, among?: (commit: BranchAt) => boolean): Promise<BranchAt[]> {
    if (branch.deleted !== undefined || branch.parent?.branch.deleted === undefined) return [];
    const orphanedWork = [];
    const counted = new Set(ownHistoryOf(branch).commits.map((commit) => commit.branch));
    for (const { branch: ancestor, revision } of lineageOf(lastChanged(branch))) {
      if (counted.has(ancestor)) continue;
      if (ancestor.deleted === undefined) break;
      const successors = successorsOf(ancestor).filter(({ deleted }) => deleted === undefined);
      const passedOn = Math.max(0, ...successors.map(({ parent }) => parent?.revision ?? 0));
      for (const each of revisionsBetween(ancestor, passedOn, revision)) {
        const commit = { branch: ancestor, revision: each };
        if ((among && !among(commit)) || (await this.#hasLanded(commit, ancestor))) continue;
        if (await isOwnWork(this.#mergeLog, commit, ancestor.parent?.branch)) orphanedWork.push(commit);
      }
    }
    return orphanedWork;
  }

  /** A deleted branch holds nothing, so the work must have passed on to its successor or to its own parent. */
  async #hasLanded(commit: BranchAt, upstream: Branch | undefined): Promise<boolean> {
    if (!upstream) return false;
    const had = async (revision: number): Promise<boolean> =>
      commit.branch === upstream
        ? commit.revision <= revision
        : isMerged(this.#mergeLog, commit, { branch: upstream, revision });
    if (upstream.deleted === undefined) return had(this.#mergeLog.history.head);
    for (const successor of successorsOf(upstream)) {
      const passedOn = await had(successor.parent?.revision ?? 0);
      if (successor.deleted === undefined && (passedOn || (await this.#hasLanded(commit, successor)))) return true;
    }
    return this.#hasLanded(commit, upstream.parent?.branch);
  }
}

type Brought = (revision: number) => boolean;

/**
 * Every commit is the branch's own work, except a plain copy and a merge from the parent that touches only what the
 * parent changed.
 */
export async function isOwnWork(mergeLog: MergeLog, commit: BranchAt, parent: Branch | undefined): Promise<boolean> {
  const { ownWork } = mergeLog.logOf(commit.branch);
  const verdict = ownWork.get(commit.revision) ?? (await judge(mergeLog, commit, parent));
  ownWork.set(commit.revision, verdict);
  return verdict;
}

async function judge(mergeLog: MergeLog, commit: BranchAt, parent: Branch | undefined): Promise<boolean> {
  const changes = changesAt(mergeLog.history, commit);
  if (commit.revision === commit.branch.created) {
    const copiedFromElsewhere = changes[0]?.from !== undefined && !commit.branch.parent;
    if (copiedFromElsewhere || changes.some(({ path }) => path !== "")) return true;
    // `svn copy` writes the source's `svn:mergeinfo` again on the copy.
    return changes.some(({ from, properties }) => from && properties) && !(await mergeLog.hasMergeinfo(commit));
  }
  if (!parent) return true;

  const recorded = /(Merged|Custom merge) into /.test(mergeLog.history.commit(commit.revision).message);
  const plain = !recorded && changes[0]?.path === "";
  const brought = plain ? await byPlainMerge(mergeLog, commit, parent) : recorded && byRecord(mergeLog, commit, parent);
  if (!brought) return true;
  const log = mergeLog.logOf(parent);
  return changes.some((change) => changesContent(change) && !log.revisionsChanging(change.path).some(brought));
}

function byRecord(mergeLog: MergeLog, { branch, revision }: BranchAt, parent: Branch): Brought | undefined {
  const recordedMerges = mergeLog.logOf(branch).mergesFrom(parent.path);
  const merge = recordedMerges.find((each) => each.revision === revision && each.after < each.upTo);
  const after = Math.max(merge?.after ?? 0, branch.parent?.branch === parent ? branch.parent.revision : 0);
  return merge && ((each: number): boolean => after < each && each <= merge.upTo);
}

async function byPlainMerge(mergeLog: MergeLog, commit: BranchAt, parent: Branch): Promise<Brought | undefined> {
  const added = await mergeLog.addedBy(commit);
  const brought = (revision: number): boolean => added({ branch: parent, revision });
  return parent.revisions.some(brought) ? brought : undefined;
}
