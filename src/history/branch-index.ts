import { type Layout, type Placement, placePath } from "../conventions/layout.ts";
import { foldersAbove, isWithin, joinPath, type Location, relativeTo } from "../conventions/paths.ts";
import { type Branch, existsAt, type Lifetime } from "./branch.ts";
import type { Commit, PathChange } from "./commit.ts";

/** Whether a project's branches are found by what was copied, and not by how deep they lie. */
export type IsPlain = (project: string) => boolean;

interface Folder extends Lifetime {
  /** It is a copy of a whole branch under `branches` or `tags`, at a depth where the layout has none. */
  unseen: boolean;
}

const TODAY = Number.POSITIVE_INFINITY;

/** Every trunk, branch and tag that a repository has had, and the folders above them. */
export class BranchIndex {
  readonly #layout: Layout;
  /** The layout, with every folder that is directly under `branches` or `tags` taken for one. */
  readonly #shallow: Layout;
  /** Deepest first. */
  readonly #projects: readonly string[];
  readonly #isPlain: IsPlain | undefined;
  /** By path, oldest first. */
  readonly #branches = new Map<string, Branch[]>();
  readonly #folders = new Map<string, Folder[]>();
  /** The paths of the branches and folders that have been at or below each path. */
  readonly #within = new Map<string, Set<string>>();
  /** Plain branches that are no copy, and count only because they hold files. */
  readonly #imported = new WeakSet<Placement>();
  /** Files that have stood beside plain branches, as a README does. */
  readonly #looseFiles = new Set<string>();

  constructor(layout: Layout, projects: readonly string[], isPlain: IsPlain | undefined) {
    this.#layout = layout;
    const ownerless = { "level-owner-branch": undefined, "level-owner-tag": undefined };
    this.#shallow = { ...layout, ...ownerless, "depth-branch": 1, "depth-tag": 1 };
    this.#projects = projects.toSorted((a, b) => b.length - a.length);
    this.#isPlain = isPlain;
  }

  add({ changes, revision }: Commit): void {
    let previous: Placement | undefined;
    for (const change of changes) {
      // Most commits stay in one branch, and placing a path is the slow part of indexing.
      if (previous && isWithin(change.path, previous.path)) this.#changeBranch(previous, change, revision);
      else previous = this.#change(change, revision);
    }
  }

  place(path: string, revision?: number): Placement | undefined {
    const top = this.#plainTop(path);
    if (!top) return placePath(this.#layout, this.#projects, path);
    if (revision !== undefined) return this.#holderOf(path, revision) ?? this.#holderOf(path, revision - 1);
    const taken = this.hasFolder(path, TODAY) || this.#looseFiles.has(path);
    return this.#holderOf(path, TODAY) ?? (taken ? undefined : placeBelow(top, path));
  }

  branchAt(path: string, revision: number): Branch | undefined {
    const exact = liveAt(this.#branches.get(path), revision);
    if (exact || this.#plainTop(path)) return exact ?? this.#holderOf(path, revision);
    return liveAt(this.#branches.get(this.place(path)?.path ?? ""), revision);
  }

  all(): Branch[] {
    return [...this.#branches.values()].flat();
  }

  hasFolder(path: string, revision: number): boolean {
    return path === "/" || liveAt(this.#folders.get(path), revision) !== undefined;
  }

  unseenCopiesIn(folder: string): string[] {
    return [...(this.#within.get(folder) ?? [])]
      .filter((path) => liveAt(this.#folders.get(path), TODAY)?.unseen)
      .sort();
  }

  /** Returns the branch that was changed, if everything below the path belongs to that branch. */
  #change(change: PathChange, revision: number): Placement | undefined {
    const top = this.#plainTop(change.path);
    if (top) return this.#changePlain(top, change, revision);
    const placement = this.place(change.path);
    if (placement) this.#changeBranch(placement, change, revision);
    else this.#changeFolder(change, revision);
    return placement;
  }

  #changePlain(top: Placement, change: PathChange, revision: number): Placement | undefined {
    const { path, action, folder } = change;
    if (action === "D" || action === "R") this.#remove(path, revision);
    const holder = this.#holderOf(path, revision);
    if (holder) touch(holder, revision);
    if (holder && !this.#imported.has(holder)) return holder;
    if (action === "D" || action === "M") return undefined;

    const from = folder ? change.from : undefined;
    const source = from && this.branchAt(from.path, from.revision);
    const bringsBranches = from !== undefined && this.#holdsBranches(from.path, from.revision);
    // What looked like a branch was a folder for branches, with a README in it.
    if (holder && bringsBranches) this.#branches.get(holder.path)?.pop();
    const isAmongBranches = (): boolean => !holder && this.#holdsBranches(top.path, revision);
    if (source && (source.path === from.path || isAmongBranches())) {
      return this.#createBranch(placeBelow(top, path), revision, from);
    }

    this.#changeFolder(change, revision);
    const bringsFiles = from ? !bringsBranches && (source || !this.#plainTop(from.path)) : !folder;
    if (holder || !bringsFiles) return undefined;
    if (this.hasFolder(top.path, revision) && !isAmongBranches()) this.#import(top, revision);
    else if (!folder) this.#looseFiles.add(path);
    return undefined;
  }

  /** Makes a branch of a folder that has got its first files. It dates from when the folder was made. */
  #import(top: Placement, revision: number): void {
    const made = this.#livesWithin(top.path, revision).map(([, { created }]) => created);
    const [created = revision, ...later] = made.sort((a, b) => a - b);
    const branch = this.#createBranch(top, created, undefined);
    for (const each of [...later, revision]) touch(branch, each);
    this.#imported.add(branch);
  }

  #changeBranch(placement: Placement, change: PathChange, revision: number): void {
    const live = liveAt(this.#branches.get(placement.path), TODAY);
    if (change.path === placement.path && change.action !== "M") {
      if (live) live.deleted = revision;
      if (change.action !== "D" && change.folder) this.#createBranch(placement, revision, change.from);
    } else if (live) {
      touch(live, revision);
    }
  }

  #createBranch(placement: Placement, revision: number, from: Location | undefined): Branch {
    const source = from && this.branchAt(from.path, from.revision);
    const parent = source && source.path === from.path ? { branch: source, revision: from.revision } : undefined;
    const branch = { ...placement, created: revision, deleted: undefined, parent, copies: [], revisions: [revision] };
    parent?.branch.copies.push(branch);
    this.#indexPath(placement.path);
    this.#branches.set(placement.path, [...(this.#branches.get(placement.path) ?? []), branch]);
    return branch;
  }

  #changeFolder({ path, action, folder, from }: PathChange, revision: number): void {
    if (!folder || action === "M") return;
    if (action !== "A") this.#remove(path, revision);
    if (action === "D") return;
    const top = this.#createFolder(path, revision);
    if (!from) return;
    // Copying a folder, as when an owner or a project is renamed, copies every branch below it.
    for (const [source, life] of this.#livesWithin(from.path, from.revision)) {
      const copy = joinPath(path, relativeTo(source, from.path));
      const plainTop = this.#plainTop(copy);
      const isWhole = isBranch(life) || life.unseen;
      const placement = plainTop ? (isWhole ? placeBelow(plainTop, copy) : undefined) : this.place(copy);
      if (placement?.path === copy) this.#createBranch(placement, revision, { path: source, revision: from.revision });
      else if (!placement) {
        const made = copy === path ? top : this.#createFolder(copy, revision);
        made.unseen = isWhole && placePath(this.#shallow, this.#projects, copy) !== undefined;
      }
    }
  }

  #createFolder(path: string, revision: number): Folder {
    const folder = { created: revision, deleted: undefined, unseen: false };
    this.#indexPath(path);
    this.#folders.set(path, [...(this.#folders.get(path) ?? []), folder]);
    return folder;
  }

  #remove(path: string, revision: number): void {
    for (const [, life] of this.#livesWithin(path, revision)) life.deleted = revision;
  }

  #indexPath(path: string): void {
    for (const folder of ["/", ...foldersAbove(path), path]) {
      this.#within.set(folder, (this.#within.get(folder) ?? new Set<string>()).add(path));
    }
  }

  /** The folder directly under a plain project's `branches` or `tags` that holds a path. */
  #plainTop(path: string): Placement | undefined {
    const top = this.#isPlain && placePath(this.#shallow, this.#projects, path);
    return top && top.kind !== "trunk" && this.#isPlain?.(top.project) ? top : undefined;
  }

  #holderOf(path: string, revision: number): Branch | undefined {
    for (let end = path.length; end > 0; end = path.lastIndexOf("/", end - 1)) {
      const branch = liveAt(this.#branches.get(path.slice(0, end)), revision);
      if (branch) return branch;
    }
    return undefined;
  }

  #holdsBranches(folder: string, revision: number): boolean {
    return this.#livesWithin(folder, revision).some(([, life]) => isBranch(life));
  }

  #livesWithin(folder: string, revision: number): [path: string, life: Folder | Branch][] {
    const paths = [...(this.#within.get(folder) ?? [])];
    return [this.#folders, this.#branches].flatMap((lives) =>
      paths.flatMap((path): [string, Folder | Branch][] => {
        const life = liveAt<Folder | Branch>(lives.get(path), revision);
        return life ? [[path, life]] : [];
      }),
    );
  }
}

function liveAt<Life extends Lifetime>(lives: readonly Life[] | undefined, revision: number): Life | undefined {
  return lives?.findLast((life) => existsAt(life, revision));
}

function isBranch(life: Folder | Branch): life is Branch {
  return "kind" in life;
}

function touch({ revisions }: Branch, revision: number): void {
  if (revisions.at(-1) !== revision) revisions.push(revision);
}

function placeBelow(top: Placement, path: string): Placement {
  return { ...top, path, name: top.name + path.slice(top.path.length) };
}
