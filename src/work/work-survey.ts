import { type Branch, type BranchAt, lastChanged, locationOf, revisionsBetween } from "../history/branch.ts";
import type { History } from "../history/history.ts";
import type { BranchState } from "../results/browsing.ts";
import { type Arrival, BranchLog, changesAt, changesContent } from "./branch-log.ts";
import { hasMerged, type ReadMergeinfo } from "./mergeinfo.ts";

/**
 * Tells which of a branch's commits are its own work, and whether they have reached its parent. FCM's merge tracking
 * cannot, because it knows nothing of reversals or of plain `svn merge`. Every doubt is settled as "not yet".
 */
export class WorkSurvey {
  readonly #history: History;
  readonly #readMergeinfo: ReadMergeinfo;
  readonly #logs = new Map<Branch, BranchLog>();

  constructor(history: History, readMergeinfo: ReadMergeinfo) {
    this.#history = history;
    this.#readMergeinfo = readMergeinfo;
  }

  async stateOf(branch: Branch): Promise<BranchState> {
    const { commits, home } = originOf(branch);
    let state: BranchState = "empty";
    for (const commit of commits) {
      if (!(await this.#isWork(commit, home))) continue;
      if (!home || !(await this.#hasReached(commit, home))) {
        return branch.parent?.branch.deleted === undefined ? "unmerged" : "orphaned";
      }
      state = "merged";
    }
    return state;
  }

  /** The branch's own commits that its parent lacks, newest first. `among` spares looking into the rest. */
  async unmergedWork(branch: Branch, among?: (commit: BranchAt) => boolean): Promise<BranchAt[]> {
    const { commits, home } = originOf(branch);
    const unmerged = [];
    for (const commit of among ? commits.filter(among) : commits) {
      if ((await this.#isWork(commit, home)) && !(home && (await this.#hasReached(commit, home)))) {
        unmerged.push(commit);
      }
    }
    return unmerged;
  }

  async #isWork(commit: BranchAt, parent: Branch | undefined): Promise<boolean> {
    const changes = changesAt(this.#history, commit);
    if (commit.revision === commit.branch.created) {
      const copiedFromElsewhere = changes[0]?.from !== undefined && !commit.branch.parent;
      return copiedFromElsewhere || changes.some(({ path, from, properties }) => path !== "" || (from && properties));
    }
    if (!parent) return true;

    // A merge from the parent is not work, unless it came with edits to files that the parent had not changed.
    const merged = await this.#mergedFrom(parent, commit, changes[0]?.path === "");
    if (!merged) return true;
    const log = this.#logOf(parent);
    return changes.some((change) => changesContent(change) && !log.revisionsChanging(change.path).some(merged));
  }

  /** If a commit merged from the parent, a test of whether it brought a given revision. */
  async #mergedFrom(
    parent: Branch,
    commit: BranchAt,
    wroteMergeinfo: boolean,
  ): Promise<((revision: number) => boolean) | undefined> {
    const { branch, revision } = commit;
    const { message } = this.#history.commit(revision);
    if (/(Merged|Custom merge) into /.test(message)) {
      const arrivals = this.#logOf(branch).arrivalsFrom(parent.path);
      const arrival = arrivals.find((each) => each.revision === revision && each.after < each.upTo);
      const after = Math.max(arrival?.after ?? 0, branch.parent?.branch === parent ? branch.parent.revision : 0);
      return arrival && ((each: number): boolean => after < each && each <= arrival.upTo);
    }
    if (!wroteMergeinfo) return undefined;
    const gained = await this.#gainedIn(commit);
    const brought = (each: number): boolean => gained({ branch: parent, revision: each });
    return parent.revisions.some(brought) ? brought : undefined;
  }

  async #hasReached(work: BranchAt, parent: Branch): Promise<boolean> {
    const log = this.#logOf(parent);
    const changes = changesAt(this.#history, work);
    const content = changes.filter(changesContent);
    /** The parent's later commits that look like a merge, or the reversal of one, of this work's files. */
    const alike = new Set(
      (content.length > 0 ? content : changes)
        .flatMap(({ path }) => log.revisionsChanging(path))
        .filter((revision) => revision > work.revision && log.wroteMergeinfo.has(revision)),
    );
    const isRecorded = async (revision?: number): Promise<boolean> =>
      hasMerged(await this.#readMergeinfo(locationOf(lastChanged(parent, revision))), locationOf(work));

    const carriers = carriersOf(work, log.arrivalsFrom(work.branch.path));
    const carrier = carriers.findLast((revision) => !log.undoneBy.has(revision));
    if (carrier !== undefined) {
      // A plain reverse merge leaves no record in the log, but it does take the merge out of svn:mergeinfo.
      const mayBeUndone = log.wroteMergeinfo.has(carrier) && alike.values().some((revision) => revision > carrier);
      return !mayBeUndone || (await isRecorded()) || !(await isRecorded(carrier));
    }

    if (!alike.values().some((revision) => !log.undoneBy.has(revision)) || !(await isRecorded())) return false;
    // svn:mergeinfo says that it is merged. That is no proof if the commit that wrote it was undone, or was empty.
    const suspects = [
      ...alike.values().filter((revision) => log.undoneBy.has(revision)),
      ...(content.length > 0 ? log.recordedOnly.filter((revision) => revision > work.revision) : []),
    ];
    for (const revision of suspects) {
      const wroteIt = (await this.#gainedIn({ branch: parent, revision }))(work);
      if (wroteIt && (await isRecorded(log.undoneBy.get(revision) ?? revision))) return false;
    }
    return true;
  }

  /** A test of whether a commit added a revision to its branch's `svn:mergeinfo`. */
  async #gainedIn({ branch, revision }: BranchAt): Promise<(merged: BranchAt) => boolean> {
    const [before, after] = await Promise.all([
      this.#readMergeinfo(locationOf(lastChanged(branch, revision - 1))),
      this.#readMergeinfo({ path: branch.path, revision }),
    ]);
    return (merged: BranchAt): boolean =>
      hasMerged(after, locationOf(merged)) && !hasMerged(before, locationOf(merged));
  }

  #logOf(branch: Branch): BranchLog {
    const log = this.#logs.get(branch) ?? new BranchLog(this.#history, branch);
    this.#logs.set(branch, log);
    return log;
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

/** The merges that brought a revision. FCM never offers it twice, so only the first automatic one can have. */
function carriersOf({ branch, revision }: BranchAt, arrivals: readonly Arrival[]): number[] {
  let carriers: number[] = [];
  let offered = false;
  for (const arrival of arrivals) {
    const { after, upTo, automatic } = arrival;
    if (upTo >= (branch.deleted ?? Number.POSITIVE_INFINITY)) continue;
    if (upTo < revision && revision <= after) carriers = [];
    if (after < revision && revision <= upTo && !(automatic && offered)) carriers.push(arrival.revision);
    offered ||= automatic && revision <= upTo;
  }
  return carriers;
}
