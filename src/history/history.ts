import type { Layout, Placement } from "../conventions/layout.ts";
import { byPath, isWithin, type Location } from "../conventions/paths.ts";
import { type Branch, type BranchAt, existsAt } from "./branch.ts";
import { BranchIndex, type IsPlain } from "./branch-index.ts";
import type { Commit } from "./commit.ts";
import { type MergeRecord, mergeRecords } from "./records.ts";

const NO_RECORDS: readonly MergeRecord[] = [];

/** A repository's whole log, indexed by branch. It answers FCM's questions without asking the server. */
export class History {
  readonly layout: Layout;
  /** How many log messages have been revised. */
  edits = 0;
  readonly #index: BranchIndex;
  /** By revision. */
  readonly #commits: Commit[] = [];
  readonly #records = new Map<number, MergeRecord[]>();
  readonly #revisionsByJob = new Map<string, number>();

  constructor(layout: Layout, projects: readonly string[], commits: Iterable<Commit> = [], isPlain?: IsPlain) {
    this.layout = layout;
    this.#index = new BranchIndex(layout, projects, isPlain);
    for (const commit of commits) this.add(commit);
  }

  get head(): number {
    return Math.max(0, this.#commits.length - 1);
  }

  /** The history with no message withheld, even if this is a person's view of it. Decide from it, but never quote it. */
  get whole(): History {
    return this;
  }

  /** Adds the next revision. */
  add(commit: Commit): void {
    this.#commits[commit.revision] = commit;
    this.#indexRecords(commit);
    this.#index.add(commit);
    if (commit.job !== undefined) this.#revisionsByJob.set(commit.job, commit.revision);
  }

  /** The revision that one of the bot's jobs committed, if it did. */
  revisionOfJob(job: string): number | undefined {
    return this.#revisionsByJob.get(job);
  }

  /** Takes in an edited log message or author. Returns whether anything differed. */
  revise({ revision, message, author }: Pick<Commit, "revision" | "message" | "author">): boolean {
    const commit = this.#commits[revision];
    if (!commit || (commit.message === message && commit.author === author)) return false;
    this.#indexRecords(Object.assign(commit, { message, author }));
    this.edits++;
    return true;
  }

  /** A revision that the runner's account cannot read comes back empty. */
  commit(revision: number): Commit {
    return this.#commits[revision] ?? { revision, author: "", date: 0, message: "", changes: [] };
  }

  /** The commits above `after` and up to `upTo`, newest first. */
  *commitsBetween(after: number, upTo = this.head): Generator<Commit> {
    for (let revision = upTo; revision > after; revision--) yield this.commit(revision);
  }

  /** Every commit, oldest first. */
  commits(): Commit[] {
    return this.#commits.filter(Boolean);
  }

  mergeRecordsIn(revision: number): readonly MergeRecord[] {
    return this.#records.get(revision) ?? NO_RECORDS;
  }

  /** The newest revision at a moment in time. */
  revisionAt(time: number): number {
    return this.commitsBetween(0).find(({ date }) => date > 0 && date <= time)?.revision ?? 0;
  }

  /**
   * Where a path lies today, or would lie if it were made. In a plain project that depends on what has been copied, so
   * a path from the log needs its revision.
   */
  place(path: string, revision?: number): Placement | undefined {
    return this.#index.place(path, revision);
  }

  /** The trunk, branch or tag that holds a path. */
  branchAt(path: string, revision = this.head): Branch | undefined {
    return this.#index.branchAt(path, revision);
  }

  /** The same for a location, with its revision. */
  locate({ path, revision }: Location): BranchAt | undefined {
    const branch = this.branchAt(path, revision);
    return branch && { branch, revision };
  }

  /** The trunks, branches and tags at or below a folder. */
  branchesWithin(folder: string, revision = this.head): Branch[] {
    return this.#index.all().filter((branch) => isWithin(branch.path, folder) && existsAt(branch, revision));
  }

  /** Every trunk, branch and tag that a project has ever had. */
  everyBranch(project: string): Branch[] {
    return this.#index.all().filter((branch) => branch.project === project);
  }

  /** A project's branches at a revision, sorted by path. The trunk and tags are not among them. */
  liveBranches(project: string, revision = this.head): Branch[] {
    return this.everyBranch(project)
      .filter((branch) => branch.kind === "branch" && existsAt(branch, revision))
      .sort(byPath);
  }

  /** Whether a folder above the branches exists. */
  hasFolder(path: string, revision = this.head): boolean {
    return this.#index.hasFolder(path, revision);
  }

  /** The live copies of whole branches, below a folder, that lie at a depth where the layout has no branch. */
  unseenCopiesIn(folder: string): string[] {
    return this.#index.unseenCopiesIn(folder);
  }

  #indexRecords({ revision, message }: Commit): void {
    const records = mergeRecords(message);
    if (records.length > 0) this.#records.set(revision, records);
    else this.#records.delete(revision);
  }
}
