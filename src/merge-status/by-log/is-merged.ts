import { isWithin } from "../../conventions/paths.ts";
import { type BranchAt, lineageOf } from "../../history/branch.ts";
import { changesAt, changesContent } from "../../history/copies.ts";
import type { BranchLog, RecordedMerge } from "./branch-log.ts";
import type { MergeLog } from "./merge-log.ts";

/** Whether a branch had a commit's work at a revision, going by the log. In any unclear case the answer is no. */
export function isMerged(mergeLog: MergeLog, work: BranchAt, target: BranchAt): Promise<boolean> {
  return new MergeTrace(mergeLog, work, target).arrived();
}

/** Traces one commit into one branch. Bare revision numbers here are the target's own commits. */
class MergeTrace {
  readonly #mergeLog: MergeLog;
  readonly #work: BranchAt;
  readonly #target: BranchAt;
  readonly #log: BranchLog;
  readonly #hasContent: boolean;
  /** The merges whose FCM records claim the work. */
  readonly #claimingMerges: number[];
  /** The commits that look like a merge of the work's files, or like the reversal of one. */
  readonly #lookalikes: number[];

  constructor(mergeLog: MergeLog, work: BranchAt, target: BranchAt) {
    this.#mergeLog = mergeLog;
    this.#work = work;
    this.#target = target;
    this.#log = mergeLog.logOf(target.branch);
    const changes = changesAt(mergeLog.history, work);
    this.#hasContent = changes.some(changesContent);
    const touching = changes
      .filter((change) => !this.#hasContent || changesContent(change))
      .flatMap(({ path }) => this.#log.revisionsChanging(path));
    this.#lookalikes = this.#sinceWork([...new Set(touching)]).filter((each) => this.#log.wroteMergeinfo.has(each));
    this.#claimingMerges = this.#sinceWork(mergesClaiming(work, this.#log.mergesFrom(work.branch.path)));
  }

  async arrived(): Promise<boolean> {
    const takenOutAt = await this.#lastReversal();
    const stands = (revision: number): boolean => revision > takenOutAt && !this.#log.undoneBy.has(revision);
    const claimingMerge = this.#claimingMerges.findLast(stands);
    // FCM's record also claims work that a plain merge had brought before it, and that may have gone again.
    const plainBefore = this.#lookalikes.filter(
      (each) => each < (claimingMerge ?? 0) && !this.#mergeLog.sourceOf(this.#at(each)),
    );
    if (claimingMerge !== undefined && (await this.#wasBlocked(claimingMerge))) return false;
    const merge = claimingMerge ?? this.#lookalikes.findLast(stands);
    if (this.#wasRolledBack(merge) || (await this.#leftOneFolder(merge))) return false;
    if (claimingMerge !== undefined && !(await this.#anyWroteIt(plainBefore))) return this.#stayedAfter(claimingMerge);

    // Only svn:mergeinfo can say now. It is no proof if it outlived a reversal, or came with no contents.
    if (!this.#lookalikes.some(stands) || !(await this.#isRecorded())) return false;
    if (takenOutAt > 0 && (this.#sourceHasMergedSince() || (await this.#isRecorded(takenOutAt)))) return false;
    if (this.#sourceHasMergedSince() && (await some(this.#lookalikes, (each) => this.#erasedIt(each)))) return false;
    if (this.#hasContent && (await this.#anyWroteIt(this.#sinceWork(this.#log.recordedOnly)))) return false;
    return some(this.#lookalikes.filter(stands), (revision) => this.#mayHaveBroughtIt(revision));
  }

  /** Subversion skips a revision that `--record-only` has marked, though FCM's record of the merge claims it. */
  async #wasBlocked(claimingMerge: number): Promise<boolean> {
    const marks = this.#sinceWork(this.#log.recordedOnly).filter((each) => each < claimingMerge);
    return this.#hasContent && (await this.#anyWroteIt(marks)) && this.#isRecorded(claimingMerge - 1);
  }

  /**
   * Whether the last change to one of the work's paths restores it from before the merge, or deletes what the work
   * added. A reverse merge of the target's own commit, in one folder, leaves no other sign in the log.
   */
  #wasRolledBack(merge: number | undefined): boolean {
    if (merge === undefined) return false;
    const { history } = this.#mergeLog;
    return changesAt(history, this.#work).some(({ path, action }) => {
      const later = this.#sinceWork(this.#log.revisionsChanging(path)).filter((each) => each > merge);
      if (later.length === 0) return false;
      const revision = Math.max(...later);
      const changes = changesAt(history, this.#at(revision));
      const last = changes.findLast((change) => change.action !== "M" && isWithin(path, change.path));
      if (last?.from) return isWithin(last.from.path, this.#target.branch.path) && last.from.revision < merge;
      const mayBeRenamed = changes.some(({ from }) => from);
      if (action !== "A" || last?.action !== "D" || mayBeRenamed) return false;
      return !this.#mergeLog
        .logOf(this.#work.branch)
        .revisionsChanging(path)
        .some((each) => each > merge);
    });
  }

  /** A reverse merge from the work's branch, in one folder or file, shows in that path's own `svn:mergeinfo`. */
  async #leftOneFolder(merge: number | undefined): Promise<boolean> {
    if (merge === undefined) return false;
    const { history } = this.#mergeLog;
    const lastSet = new Map<string, number>();
    for (const { path: file } of changesAt(history, this.#work).filter(changesContent)) {
      for (const revision of this.#sinceWork(this.#log.revisionsChanging(file)).filter((each) => each > merge)) {
        for (const { path, action, properties } of changesAt(history, this.#at(revision))) {
          if (action === "M" && properties && path !== "" && isWithin(file, path))
            lastSet.set(path, Math.max(revision, lastSet.get(path) ?? 0));
        }
      }
    }
    const omitsIt = ([path, revision]: [string, number]): Promise<boolean> =>
      this.#mergeLog.omits(this.#at(revision), path, this.#work);
    return (await some([...lastSet], omitsIt)) && this.#isRecorded(merge);
  }

  /** The newest commit that says it undid a merge of the work, or 0. */
  async #lastReversal(): Promise<number> {
    let newest = 0;
    for (const revision of new Set([...this.#claimingMerges, ...this.#lookalikes])) {
      const undoneAt = this.#log.undoneBy.get(revision) ?? 0;
      if (undoneAt > newest && (this.#claimingMerges.includes(revision) || (await this.#anyWroteIt([revision]))))
        newest = undoneAt;
    }
    return newest;
  }

  /** A plain reverse merge, or one that comes by way of another branch, shows only as a loss in `svn:mergeinfo`. */
  async #stayedAfter(claimingMerge: number): Promise<boolean> {
    const later = this.#lookalikes.filter((revision) => revision > claimingMerge);
    if (later.length === 0 || !this.#log.wroteMergeinfo.has(claimingMerge)) return true;
    // A later merge can write the record back without the work, so today's value is not enough.
    const hidden = later.filter((revision) => !this.#log.cancelled.has(revision) && this.#mayReverse(revision));
    const lost = await some(
      [this.#target.revision, ...hidden],
      async (revision) => !(await this.#isRecorded(revision)),
    );
    return !lost || !(await this.#isRecorded(claimingMerge));
  }

  /** If so, its next merge starts from a base that has the work, and records it as merged without bringing it. */
  #sourceHasMergedSince(): boolean {
    return this.#mergeLog
      .logOf(this.#work.branch)
      .wroteMergeinfo.values()
      .some((each) => each > this.#work.revision);
  }

  async #erasedIt(revision: number): Promise<boolean> {
    return this.#mayReverse(revision) && !(await this.#isRecorded(revision)) && this.#isRecorded(revision - 1);
  }

  #mayReverse(revision: number): boolean {
    const source = this.#sourceAt(revision);
    if (!source) return true;
    const { wroteMergeinfo } = this.#mergeLog.logOf(source.branch);
    return wroteMergeinfo.values().some((each) => !this.#mergeLog.sourceOf({ ...source, revision: each }));
  }

  /** `svn:mergeinfo` passes from branch to branch, so a merge from a third one counts only if that had the work. */
  async #mayHaveBroughtIt(revision: number): Promise<boolean> {
    const [mergeLog, work] = [this.#mergeLog, this.#work];
    if (!mergeLog.sourceOf(this.#at(revision))) {
      return !(await some(this.#emptyMergesBefore(revision), async (each) => (await mergeLog.addedBy(each))(work)));
    }
    const source = this.#sourceAt(revision);
    if (!source || source.branch === work.branch || !(await this.#anyWroteIt([revision]))) return false;
    const inherited = lineageOf(source).some((step) => step.branch === work.branch && step.revision >= work.revision);
    return inherited || isMerged(mergeLog, work, source);
  }

  /** The commits since the work, on any branch, that could be a plain `svn merge --record-only`. */
  #emptyMergesBefore(merge: number): BranchAt[] {
    const { history } = this.#mergeLog;
    return Array.from(history.commitsBetween(this.#work.revision, merge - 1)).flatMap(({ revision, changes }) => {
      const path = changes[0]?.path ?? "/";
      const branch = changes.some(changesContent) ? undefined : history.branchAt(path, revision);
      return branch?.path === path && !this.#mergeLog.sourceOf({ branch, revision }) ? [{ branch, revision }] : [];
    });
  }

  #sourceAt(revision: number): BranchAt | undefined {
    const source = this.#mergeLog.sourceOf(this.#at(revision));
    return source && source.revision < revision ? this.#mergeLog.history.locate(source) : undefined;
  }

  #isRecorded(revision = this.#target.revision): Promise<boolean> {
    return this.#mergeLog.records(this.#at(revision), this.#work);
  }

  #anyWroteIt(revisions: number[]): Promise<boolean> {
    return some(revisions, async (revision) => (await this.#mergeLog.addedBy(this.#at(revision)))(this.#work));
  }

  #sinceWork(revisions: readonly number[]): number[] {
    return revisions.filter((revision) => this.#work.revision < revision && revision <= this.#target.revision);
  }

  #at(revision: number): BranchAt {
    return { branch: this.#target.branch, revision };
  }
}

/** The merges that brought a revision. FCM never offers it twice, so only the first automatic one can have. */
function mergesClaiming({ branch, revision }: BranchAt, recordedMerges: readonly RecordedMerge[]): number[] {
  let claimingMerges: number[] = [];
  let offered = false;
  for (const merge of recordedMerges) {
    const { after, upTo, automatic, mode } = merge;
    if (upTo >= (branch.deleted ?? Number.POSITIVE_INFINITY)) continue;
    if (upTo < revision && revision <= after) claimingMerges = [];
    const brings = mode === undefined ? !(automatic && offered) : mode === "again";
    if (after < revision && revision <= upTo && brings) claimingMerges.push(merge.revision);
    offered ||= automatic && revision <= upTo;
  }
  return claimingMerges;
}

/** One at a time, because each test may call the server. */
async function some<Item>(items: Item[], test: (item: Item) => Promise<boolean>): Promise<boolean> {
  for (const item of items) if (await test(item)) return true;
  return false;
}
