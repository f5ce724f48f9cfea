import { customRangeRecord, mergedRecord } from "../../src/conventions/log-messages.ts";
import { formatLocation, type Location } from "../../src/conventions/paths.ts";
import { type Branch, type BranchAt, lastChanged, locationOf, revisionsBetween } from "../../src/history/branch.ts";
import type { Commit } from "../../src/history/commit.ts";
import type { History } from "../../src/history/history.ts";
import {
  areRelated,
  availableRevisions,
  lastDirectMerge,
  type Merge,
  mergeBase,
  parentByPath,
  type Relation,
  relationOf,
} from "../../src/history/merge-tracking.ts";
import type { PickedRange } from "../../src/history/picks.ts";
import { otherMergeLine, readsAsRecord } from "../../src/history/records.ts";
import { type Span, spansRecorded } from "../../src/landing/spans.ts";
import type { HistoryIndex } from "../repositories/history-index.ts";
import type { Project } from "../repositories/project.ts";
import type { MergeInto, OtherMerge, PlannedMerge, Style } from "./style.ts";

/** Merges as FCM tracks them, in log messages. The history has every answer. */
export class FcmStyle implements Style {
  readonly svnTracks = false;
  readonly #history: History;
  readonly #index: HistoryIndex;

  constructor({ history, repository }: Project) {
    this.#history = history;
    this.#index = repository.index;
  }

  obstacle(source: Branch, target: Branch): string | undefined {
    if (areRelated(source, target)) return undefined;
    return "FCM merges only a parent and its child, or two children of one parent.";
  }

  async available(source: BranchAt, target: BranchAt): Promise<number[]> {
    return availableRevisions(this.#history, source, target);
  }

  async base(source: BranchAt, target: BranchAt): Promise<Location | undefined> {
    return mergeBase(this.#history, source, target);
  }

  async diffBase({ branch, revision }: BranchAt): Promise<Location | undefined> {
    const parent = parentByPath(this.#history, { branch, revision }) ?? branch.parent?.branch;
    return parent && this.base(lastChanged(branch, revision), lastChanged(parent, revision));
  }

  async lastMerge(source: BranchAt, target: BranchAt): Promise<Merge | undefined> {
    return lastDirectMerge(this.#history, source, target);
  }

  async relation(branch: BranchAt, other: BranchAt): Promise<Relation> {
    return relationOf(this.#history, branch, other);
  }

  async merges({ branch, revision: upTo }: BranchAt): Promise<MergeInto[]> {
    const history = this.#history;
    return Array.from(history.commitsBetween(branch.created, upTo)).flatMap((commit) => {
      const { revision } = commit;
      const records = history
        .mergeRecordsIn(revision)
        .filter(({ source, target }) => [source.path, target].includes(branch.path));
      if (records.length === 0) return [];
      // A record that `--auto-log` quotes names a target that this commit did not change.
      const changed = new Set(commit.changes.map(({ path }) => history.place(path, revision)?.path));
      return records.filter(({ target }) => changed.has(target)).map((record) => ({ revision, ...record }));
    });
  }

  async otherMerges({ branch, revision: upTo }: BranchAt): Promise<OtherMerge[]> {
    return revisionsBetween(branch, branch.created, upTo).flatMap((revision) => {
      const record = otherMergeLine(this.#history.commit(revision).message);
      return record === undefined ? [] : [{ revision, record }];
    });
  }

  async mergedBy({ branch, revision }: BranchAt): Promise<Location | undefined> {
    return this.#history.mergeRecordsIn(revision).find(({ target }) => target === branch.path)?.source;
  }

  async spansMergedBy({ revision }: BranchAt): Promise<Span[]> {
    return spansRecorded(this.#history.whole, revision);
  }

  mayRecordMerge({ message }: Commit): boolean {
    return readsAsRecord(message);
  }

  rereadRecords(one: Branch, other: Branch): Promise<void> {
    return this.#index.rereadSinceFork(one, other);
  }

  async hasBaseMoved(source: BranchAt, target: BranchAt, base: Location): Promise<boolean> {
    return formatLocation((await this.base(source, target)) ?? locationOf(target)) !== formatLocation(base);
  }

  /** A reversal never erases a log message. */
  async mergeWithinBase(): Promise<undefined> {
    return undefined;
  }

  async baseAfterSync(_: BranchAt, sync: Merge): Promise<Location> {
    return sync.source;
  }

  pickRecord(target: string, source: Location, { from, to }: PickedRange): string {
    return customRangeRecord(target, source, from, to);
  }

  record({ target, source, base }: PlannedMerge): string {
    return mergedRecord(target, source, base);
  }
}
