import { isWithin } from "../../conventions/paths.ts";
import type { Branch } from "../../history/branch.ts";
import { changesAt, changesContent } from "../../history/copies.ts";
import type { History } from "../../history/history.ts";
import {
  customRecords,
  mergedAgainIn,
  type RevisionSpan,
  reversedRecords,
  revertedInProse,
  saysRecordedOnly,
} from "../../history/records.ts";

/** A recorded merge into a branch, of a span of another's revisions. A backward span takes them out again. */
export interface RecordedMerge extends RevisionSpan {
  revision: number;
  automatic: boolean;
  /** For `merge --record-only`, which brings none of the span, and `--again`, which brings what was offered before. */
  mode?: "record-only" | "again";
}

/** One branch's commits, arranged for the questions that are asked of it. It takes in new commits as they come. */
export class BranchLog {
  /** The commits that changed the top folder's properties, as every `svn merge` does. */
  readonly wroteMergeinfo = new Set<number>();
  /** Those among them that changed nothing else, as `svn merge --record-only` does. */
  readonly recordedOnly: number[] = [];
  /** Each commit that has been undone, with the commit that undid it. */
  readonly undoneBy = new Map<number, number>();
  /** Those of them that FCM's own record says were reversed, so that they have no effect left. */
  readonly cancelled = new Set<number>();
  /** What `isOwnWork` has found, which later commits cannot change. */
  readonly ownWork = new Map<number, boolean>();
  readonly #history: History;
  readonly #branch: Branch;
  readonly #recordedMerges = new Map<string, RecordedMerge[]>();
  readonly #reversals: { revision: number; recorded: number[]; hinted: number[] }[] = [];
  readonly #edits = new Map<string, number[]>();
  readonly #foldersMoved = new Map<string, number[]>();
  /** How many of the branch's commits have been taken in. Only a parent is ever asked about its files. */
  readonly #read = { merges: 1, files: 1 };

  constructor(history: History, branch: Branch) {
    this.#history = history;
    this.#branch = branch;
  }

  catchUp(): this {
    const { revisions } = this.#branch;
    const known = this.#reversals.length;
    for (; this.#read.merges < revisions.length; this.#read.merges++)
      this.#addMerges(revisions[this.#read.merges] ?? 0);
    if (this.#reversals.length > known) this.#findUndone();
    return this;
  }

  /** The recorded merges from a path, oldest first. */
  mergesFrom(source: string): readonly RecordedMerge[] {
    return this.#recordedMerges.get(source) ?? [];
  }

  /** The commits that changed a path, or that added or removed a folder above it. */
  revisionsChanging(path: string): number[] {
    const all = this.#branch.revisions;
    for (; this.#read.files < all.length; this.#read.files++) this.#addFiles(all[this.#read.files] ?? 0);
    const revisions = [...(this.#edits.get(path) ?? [])];
    for (
      let end = path.lastIndexOf("/");
      end > 0 && this.#foldersMoved.size > 0;
      end = path.lastIndexOf("/", end - 1)
    ) {
      revisions.push(...(this.#foldersMoved.get(path.slice(0, end)) ?? []));
    }
    return revisions;
  }

  #addFiles(revision: number): void {
    for (const { path, folder, action } of changesAt(this.#history, { branch: this.#branch, revision })) {
      append(this.#edits, path, revision);
      if (folder && action !== "M") append(this.#foldersMoved, path, revision);
    }
  }

  #addMerges(revision: number): void {
    const { path, revisions } = this.#branch;
    const { message, changes } = this.#history.commit(revision);
    if (changes.some((change) => change.path === path)) {
      this.wroteMergeinfo.add(revision);
      if (!changes.some((change) => changesContent(change) && isWithin(change.path, path)))
        this.recordedOnly.push(revision);
    }
    // `--auto-log` quotes the records of merges into other branches.
    for (const { source, base } of this.#history.mergeRecordsIn(revision).filter(({ target }) => target === path)) {
      const after = base.path === source.path ? base.revision : 0;
      const mode = saysRecordedOnly(message) ? "record-only" : mergedAgainIn(message).length > 0 ? "again" : undefined;
      append(this.#recordedMerges, source.path, { revision, after, upTo: source.revision, automatic: true, mode });
    }
    for (const { source, ...span } of customRecords(message)) {
      append(this.#recordedMerges, source, { revision, ...span, automatic: false });
    }

    const within = (spans: RevisionSpan[]): number[] =>
      spans.flatMap(({ after, upTo }) => revisions.filter((each) => after < each && each <= upTo && each < revision));
    const [recorded, hinted] = [within(reversedRecords(message)), within(revertedInProse(message))];
    if (recorded.length + hinted.length > 0) this.#reversals.push({ revision, recorded, hinted });
  }

  /**
   * A message such as "Revert r11" is enough to mark a commit as undone, but only FCM's own record can cancel a
   * reversal.
   */
  #findUndone(): void {
    this.cancelled.clear();
    this.undoneBy.clear();
    for (const { revision, recorded, hinted } of this.#reversals.toReversed()) {
      if (this.cancelled.has(revision)) continue;
      for (const each of recorded) this.cancelled.add(each);
      for (const each of [...recorded, ...hinted]) this.undoneBy.set(each, revision);
    }
  }
}

/** The logs of a repository's branches, kept from one answer to the next until a log message is edited. */
export class BranchLogs {
  #logs = new WeakMap<Branch, BranchLog>();
  #edits = 0;

  of(history: History, branch: Branch): BranchLog {
    if (history.edits !== this.#edits) [this.#logs, this.#edits] = [new WeakMap(), history.edits];
    const log = this.#logs.get(branch) ?? new BranchLog(history.whole, branch);
    this.#logs.set(branch, log);
    return log.catchUp();
  }
}

function append<Value>(lists: Map<string, Value[]>, key: string, value: Value): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}
