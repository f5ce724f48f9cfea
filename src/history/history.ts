import { type Layout, type Placement, placePath } from "../conventions/layout.ts";
import type { Location } from "../conventions/location.ts";
import { byPath, foldersAbove, isWithin, joinPath, relativeTo } from "../conventions/paths.ts";
import { type Branch, existsAt, type Lifetime } from "./branch.ts";
import type { Commit, PathChange } from "./commit.ts";
import { type MergeRecord, mergeRecords } from "./records.ts";

const NO_RECORDS: readonly MergeRecord[] = [];

/** A repository's whole log, indexed by branch. It answers FCM's questions without asking the server. */
export class History {
  readonly layout: Layout;
  /** How many log messages have been revised. */
  edits = 0;
  readonly #projects: readonly string[];
  /** By revision. */
  readonly #commits: Commit[] = [];
  readonly #records = new Map<number, MergeRecord[]>();
  /** By path, oldest first. */
  readonly #branches = new Map<string, Branch[]>();
  /** The folders above branches, by path, oldest first. */
  readonly #folders = new Map<string, Lifetime[]>();
  /** The paths of the branches and folders that have been at or below each path. */
  readonly #within = new Map<string, Set<string>>();

  constructor(layout: Layout, projects: readonly string[], commits: Iterable<Commit> = []) {
    this.layout = layout;
    this.#projects = projects.toSorted((a, b) => b.length - a.length);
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
    let previous: Placement | undefined;
    for (const change of commit.changes) {
      // Most commits stay in one branch, and placing a path is the slow part of indexing.
      const placement = previous && isWithin(change.path, previous.path) ? previous : this.place(change.path);
      if (placement) this.#changeBranch(placement, change, commit.revision);
      else if (change.action !== "M") this.#changeFolder(change, commit.revision);
      previous = placement;
    }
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

  place(path: string): Placement | undefined {
    return placePath(this.layout, this.#projects, path);
  }

  /** The trunk, branch or tag that holds a path. */
  branchAt(path: string, revision = this.head): Branch | undefined {
    const lives = this.#branches.get(path) ?? this.#branches.get(this.place(path)?.path ?? "");
    return lives?.findLast((branch) => existsAt(branch, revision));
  }

  /** Every trunk, branch and tag that a project has ever had. */
  everyBranch(project: string): Branch[] {
    return [...this.#branches.values()].flat().filter((branch) => branch.project === project);
  }

  /** A project's branches at a revision, sorted by path. The trunk and tags are not among them. */
  liveBranches(project: string, revision = this.head): Branch[] {
    return this.everyBranch(project)
      .filter((branch) => branch.kind === "branch" && existsAt(branch, revision))
      .sort(byPath);
  }

  /** Whether a folder above the branches exists. */
  hasFolder(path: string, revision = this.head): boolean {
    return path === "/" || (this.#folders.get(path)?.some((life) => existsAt(life, revision)) ?? false);
  }

  #indexRecords({ revision, message }: Commit): void {
    const records = mergeRecords(message);
    if (records.length > 0) this.#records.set(revision, records);
    else this.#records.delete(revision);
  }

  #changeBranch(placement: Placement, change: PathChange, revision: number): void {
    const newest = this.#branches.get(placement.path)?.at(-1);
    const live = newest?.deleted === undefined ? newest : undefined;
    if (change.path === placement.path && change.action !== "M") {
      if (live) live.deleted = revision;
      if (change.action !== "D" && change.folder) this.#createBranch(placement, revision, change.from);
    } else if (live && live.revisions.at(-1) !== revision) {
      live.revisions.push(revision);
    }
  }

  #createBranch(placement: Placement, revision: number, from: Location | undefined): void {
    const source = from && this.branchAt(from.path, from.revision);
    const parent = source && source.path === from.path ? { branch: source, revision: from.revision } : undefined;
    const branch = { ...placement, created: revision, deleted: undefined, parent, copies: [], revisions: [revision] };
    parent?.branch.copies.push(branch);
    this.#indexPath(placement.path);
    this.#branches.set(placement.path, [...(this.#branches.get(placement.path) ?? []), branch]);
  }

  #changeFolder({ path, action, folder, from }: PathChange, revision: number): void {
    if (!folder) return;
    if (action !== "A") {
      for (const [, life] of this.#livesWithin(path, revision)) life.deleted = revision;
    }
    if (action === "D") return;
    this.#createFolder(path, revision);
    if (!from) return;
    // Copying a folder, as when an owner or a project is renamed, copies every branch below it.
    for (const [source] of this.#livesWithin(from.path, from.revision)) {
      const copy = joinPath(path, relativeTo(source, from.path));
      const placement = this.place(copy);
      if (placement?.path === copy) this.#createBranch(placement, revision, { path: source, revision: from.revision });
      else if (!placement && copy !== path) this.#createFolder(copy, revision);
    }
  }

  #indexPath(path: string): void {
    for (const folder of ["/", ...foldersAbove(path), path]) {
      this.#within.set(folder, (this.#within.get(folder) ?? new Set<string>()).add(path));
    }
  }

  #createFolder(path: string, revision: number): void {
    this.#indexPath(path);
    this.#folders.set(path, [...(this.#folders.get(path) ?? []), { created: revision, deleted: undefined }]);
  }

  #livesWithin(folder: string, revision: number): [path: string, life: Lifetime][] {
    const paths = [...(this.#within.get(folder) ?? [])];
    return [this.#folders, this.#branches].flatMap((lives) =>
      paths.flatMap((path): [string, Lifetime][] => {
        const life = lives.get(path)?.findLast((each) => existsAt(each, revision));
        return life ? [[path, life]] : [];
      }),
    );
  }
}
