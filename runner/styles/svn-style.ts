import { pickedLine, trackedRecord } from "../../src/conventions/log-messages.ts";
import { formatLocation, type Location } from "../../src/conventions/paths.ts";
import {
  type Branch,
  type BranchAt,
  lastChanged,
  lineageOf,
  locationOf,
  revisionsBetween,
  stepHolding,
} from "../../src/history/branch.ts";
import { ownHistoryOf, successorsOf } from "../../src/history/branch-facts.ts";
import type { Commit } from "../../src/history/commit.ts";
import { changesAt } from "../../src/history/copies.ts";
import { commonAncestor, type Merge, type Relation } from "../../src/history/merge-tracking.ts";
import { formatPick, isBackward, type PickedRange } from "../../src/history/picks.ts";
import { allOf, type Span, spansRecorded } from "../../src/landing/spans.ts";
import type { Project } from "../repositories/project.ts";
import { changesFiles, changesProperties } from "./real-changes.ts";
import { RecordedMerges } from "./recorded-merges.ts";
import type { MergeInto, OtherMerge, PlannedMerge, Style } from "./style.ts";

/** Merges as Subversion tracks them, in `svn:mergeinfo`. */
export class SvnStyle implements Style {
  readonly svnTracks = true;
  readonly #project: Project;
  readonly #recorded: RecordedMerges;
  /** By a source's path, whether each of its revisions changed files. A report asks again for every branch. */
  readonly #changedFiles = new Map<string, Map<number, boolean>>();

  constructor(project: Project) {
    this.#project = project;
    this.#recorded = new RecordedMerges(project);
  }

  obstacle(): undefined {
    return undefined;
  }

  async available(source: BranchAt, target: BranchAt): Promise<number[]> {
    const eligible = await this.#eligible(source, target);
    const known = this.#changedFiles.get(source.branch.path) ?? new Map<number, boolean>();
    this.#changedFiles.set(source.branch.path, known);
    for (const revision of eligible.filter((each) => !known.has(each))) {
      const commit = stepHolding(source, revision);
      known.set(revision, !commit || changesFiles(this.#project.history, commit));
    }
    const uncertain = eligible.flatMap((each) => (known.get(each) ? [] : (stepHolding(source, each) ?? [])));
    const real = await Promise.all(uncertain.map((commit) => changesProperties(this.#project, commit)));
    const idle = new Set(uncertain.filter((_, index) => !real[index]).map(({ revision }) => revision));
    return eligible.filter((revision) => !idle.has(revision));
  }

  /** As `svn` does, this takes the later of the points up to which each side has all of the other. */
  async base(source: BranchAt, target: BranchAt): Promise<Location | undefined> {
    const [forward, backward] = await Promise.all([this.#syncedTo(source, target), this.#syncedTo(target, source)]);
    return forward && backward && locationOf(backward.revision > forward.revision ? backward : forward);
  }

  async diffBase({ branch, revision }: BranchAt): Promise<Location | undefined> {
    const { upstream } = ownHistoryOf(branch);
    // It was imported, or copied from a folder.
    if (!upstream) return branch.kind === "branch" ? { path: branch.path, revision: branch.created } : undefined;
    // Nothing is committed to a tag, so a branch of one takes its merges from where the tag came from.
    const parents = upstream.kind === "tag" && upstream.parent ? [upstream, upstream.parent.branch] : [upstream];
    const tip = lastChanged(branch, revision);
    const points = await Promise.all(
      parents.map((parent) => this.#syncedTo(lastChanged(successorOf(parent, revision), revision), tip)),
    );
    const [latest] = points.filter((point) => point !== undefined).sort((a, b) => b.revision - a.revision);
    return latest && locationOf(latest);
  }

  async lastMerge(source: BranchAt, target: BranchAt): Promise<Merge | undefined> {
    for await (const merge of this.#recorded.between(source.branch, target)) return merge;
    return undefined;
  }

  async relation(branch: BranchAt, other: BranchAt): Promise<Relation> {
    const [lastMergeFrom, lastMergeInto, availableFrom, availableInto] = await Promise.all([
      this.lastMerge(other, branch),
      this.lastMerge(branch, other),
      this.available(other, branch),
      this.available(branch, other),
    ]);
    return { other, lastMergeFrom, lastMergeInto, availableFrom, availableInto };
  }

  /** Merges out of the branch are looked for only in its parent and its children. */
  async merges(subject: BranchAt): Promise<MergeInto[]> {
    const { branch, revision: upTo } = subject;
    const relatives = [...(branch.parent ? [branch.parent.branch] : []), ...branch.copies];
    const outward = relatives.map(async (other) => {
      const merges = await Array.fromAsync(this.#recorded.between(branch, { branch: other, revision: upTo }));
      return merges.map((merge) => ({ ...merge, target: other.path }));
    });
    return (await Promise.all([this.#mergesInto(subject), ...outward])).flat().sort((a, b) => b.revision - a.revision);
  }

  async otherMerges(subject: BranchAt): Promise<OtherMerge[]> {
    const { copies, parent } = subject.branch;
    const near = new Set(
      [...copies, ...(parent ? [parent.branch, ...parent.branch.copies] : [])].map(({ path }) => path),
    );
    return (await this.#mergesInto(subject))
      .filter(({ source }) => !near.has(source.path))
      .map(({ revision, source }) => ({ revision, record: `Merged ${formatLocation(source)}` }));
  }

  mergedBy(commit: BranchAt): Promise<Location | undefined> {
    return this.#recorded.sourceOf(commit);
  }

  async spansMergedBy(commit: BranchAt): Promise<Span[]> {
    const source = await this.mergedBy(commit);
    return source ? [allOf(source)] : spansRecorded(this.#project.history.whole, commit.revision);
  }

  mayRecordMerge({ changes }: Commit): boolean {
    return changes.some(({ properties }) => properties);
  }

  /** `svn:mergeinfo` is versioned, so nobody can edit it afterwards. */
  async rereadRecords(): Promise<void> {}

  async hasBaseMoved(): Promise<boolean> {
    return false;
  }

  async mergeWithinBase(source: BranchAt, target: BranchAt): Promise<Merge | undefined> {
    const base = await this.base(source, target);
    if (base?.path !== target.branch.path || base.revision < source.branch.created) return undefined;
    return this.lastMerge(source, { ...target, revision: base.revision });
  }

  /** The last merge may have been a cherry-pick, which is no base. */
  async baseAfterSync(branch: BranchAt, sync: Merge): Promise<Location> {
    return (await this.diffBase(branch)) ?? sync.source;
  }

  pickRecord(target: string, source: Location, range: PickedRange): string {
    return pickedLine(target, source.path, formatPick(range).replace(/^-/, ""), isBackward(range));
  }

  record({ target, source, revisions }: PlannedMerge): string {
    return trackedRecord(target, source.path, revisions);
  }

  /** Newest first. */
  async #mergesInto(subject: BranchAt): Promise<MergeInto[]> {
    const { branch } = subject;
    const merges = this.#recorded.writes(subject).map(async (revision) => {
      const source = await this.mergedBy({ branch, revision });
      return source ? [{ revision, source, target: branch.path }] : [];
    });
    return (await Promise.all(merges)).flat().reverse();
  }

  async #eligible(source: BranchAt, target: BranchAt): Promise<readonly number[]> {
    const { parent, created } = target.branch;
    const isBareCopy = changesAt(this.#project.history, { ...target, revision: created }).every(
      ({ path, properties }) => path === "" && !properties,
    );
    // Most branches have never had a merge, and those lack everything since they were copied.
    if (parent?.branch === source.branch && isBareCopy && this.#recorded.writes(target).length === 0) {
      return revisionsBetween(source.branch, parent.revision, source.revision);
    }
    return this.#project.repository.revisions("eligible", locationOf(source), locationOf(target));
  }

  /** The last point in the history of `source` up to which `target` has all of it. */
  async #syncedTo(source: BranchAt, target: BranchAt): Promise<BranchAt | undefined> {
    const ancestor = commonAncestor(source, target);
    if (!ancestor) return undefined;
    const firstMissing = (await this.available(source, target)).at(-1) ?? Number.POSITIVE_INFINITY;
    for (const step of lineageOf(source)) {
      const merged = await this.#recorded.newestMerged(step.branch, target);
      const revision = Math.min(merged, step.revision, firstMissing - 1);
      const point = lastChanged(step.branch, revision);
      if (revision >= step.branch.created && point.revision > ancestor.revision) return point;
      if (step.branch === ancestor.branch) break;
    }
    // A branch that was moved with no further change is the same tree under its new name.
    const successor = lineageOf(source).find(({ branch }) => successorsOf(ancestor.branch).includes(branch))?.branch;
    const isSame =
      successor?.parent && revisionsBetween(ancestor.branch, ancestor.revision, successor.parent.revision).length === 0;
    const isBare =
      successor && !changesFiles(this.#project.history, { branch: successor, revision: successor.created });
    return isSame && isBare ? { branch: successor, revision: successor.created } : ancestor;
  }
}

/** A branch or, if it had been moved by a revision, what it had become. */
function successorOf(branch: Branch, revision: number): Branch {
  const successor = successorsOf(branch).find(({ created }) => created <= revision);
  return successor ? successorOf(successor, revision) : branch;
}
