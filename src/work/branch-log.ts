import type { Branch, BranchAt } from "../history/branch.ts";
import type { PathChange } from "../history/commit.ts";
import type { History } from "../history/history.ts";
import { customRecords, type RevisionSpan, reversedRecords, revertedInProse } from "../history/records.ts";
import { isWithin, relativeTo } from "../repository/paths.ts";

/** A recorded merge into a branch, of a span of another's revisions. A backward span takes them out again. */
export interface Arrival extends RevisionSpan {
  revision: number;
  automatic: boolean;
}

/** What a commit did inside one branch, with paths relative to it. The branch's own folder is "". */
export function changesAt(history: History, { branch, revision }: BranchAt): PathChange[] {
  return history
    .commit(revision)
    .changes.filter(({ path }) => isWithin(path, branch.path))
    .map((change) => ({ ...change, path: relativeTo(change.path, branch.path) }));
}

/** Whether a change is to more than properties. Any merge may write `svn:mergeinfo`, on any path. */
export function changesContent({ action, text, folder }: PathChange): boolean {
  return action !== "M" || (text && !folder);
}

/** One branch's commits, arranged for the questions that all its children ask of it. */
export class BranchLog {
  /** The commits that changed the top folder's properties, as every `svn merge` does. */
  readonly wroteMergeinfo = new Set<number>();
  /** Those among them that changed nothing else, as `svn merge --record-only` does. */
  readonly recordedOnly: number[] = [];
  /** Each commit that has been undone, with the commit that undid it. */
  readonly undoneBy = new Map<number, number>();
  readonly #arrivals = new Map<string, Arrival[]>();
  readonly #edits = new Map<string, number[]>();
  readonly #foldersMoved = new Map<string, number[]>();

  constructor(history: History, branch: Branch) {
    const revisions = branch.revisions.slice(1);
    for (const revision of revisions) {
      this.#addChanges(revision, changesAt(history, { branch, revision }));
      this.#addArrivals(history, branch, revision);
    }
    this.#findUndone(history, revisions.toReversed());
  }

  /** The recorded merges from a path, oldest first. */
  arrivalsFrom(source: string): readonly Arrival[] {
    return this.#arrivals.get(source) ?? [];
  }

  /** The commits that changed a path, or that added or removed a folder above it. */
  revisionsChanging(path: string): number[] {
    const revisions = [...(this.#edits.get(path) ?? [])];
    for (let end = path.lastIndexOf("/"); end > 0; end = path.lastIndexOf("/", end - 1)) {
      revisions.push(...(this.#foldersMoved.get(path.slice(0, end)) ?? []));
    }
    return revisions;
  }

  #addChanges(revision: number, changes: PathChange[]): void {
    for (const { path, folder, action } of changes) {
      append(this.#edits, path, revision);
      if (folder && action !== "M") append(this.#foldersMoved, path, revision);
    }
    if (changes[0]?.path !== "") return;
    this.wroteMergeinfo.add(revision);
    if (!changes.some(changesContent)) this.recordedOnly.push(revision);
  }

  #addArrivals(history: History, branch: Branch, revision: number): void {
    // `--auto-log` quotes the records of merges into other branches.
    for (const { source, base } of history.mergeRecordsIn(revision).filter(({ target }) => target === branch.path)) {
      const after = base.path === source.path ? base.revision : 0;
      append(this.#arrivals, source.path, { revision, after, upTo: source.revision, automatic: true });
    }
    for (const { source, ...span } of customRecords(history.commit(revision).message)) {
      append(this.#arrivals, source, { revision, ...span, automatic: false });
    }
  }

  /** Prose is enough to cast doubt on a commit, but only FCM's own record can cancel a reversal. */
  #findUndone(history: History, newestFirst: number[]): void {
    const cancelled = new Set<number>();
    for (const revision of newestFirst) {
      if (cancelled.has(revision)) continue;
      const { message } = history.commit(revision);
      const within = (spans: RevisionSpan[]): number[] =>
        spans.flatMap(({ after, upTo }) =>
          newestFirst.filter((each) => after < each && each <= upTo && each < revision),
        );
      const reversed = within(reversedRecords(message));
      for (const each of reversed) cancelled.add(each);
      for (const each of [...reversed, ...within(revertedInProse(message))]) this.undoneBy.set(each, revision);
    }
  }
}

function append<Value>(lists: Map<string, Value[]>, key: string, value: Value): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}
