import { PathIndex } from "../conventions/path-index.ts";
import { isWithin, joinPath, type Location, relativeTo } from "../conventions/paths.ts";
import { type Branch, type BranchAt, lineageOf, revisionsBetween } from "./branch.ts";
import type { PathChange } from "./commit.ts";
import type { History } from "./history.ts";

type Event = PathChange & { revision: number };

/** A file or folder that was copied to `path`, and had the name `earlier` at some time before. */
interface Copy {
  revision: number;
  path: string;
  earlier: string;
  /** That was already its name when the two sides forked. */
  original: boolean;
}

/** What one side of a merge did to its files after a revision. Subversion renames by copy and delete. */
export class FileHistory {
  readonly #history: History;
  readonly #since: number;
  /** Revisions, by the paths that they changed, and by those that they added or removed. */
  readonly #changed = new PathIndex<number>();
  readonly #reshaped = new PathIndex<number>();
  readonly #removals = new PathIndex<Event>();
  readonly #copied: (Location & { name: string })[] = [];
  #copies: PathIndex<Copy> | undefined;
  readonly #births = new Map<Branch, PathIndex<Event>>();

  constructor(history: History, side: BranchAt, since: number) {
    this.#history = history;
    this.#since = since;
    for (const { branch, revision } of lineageOf(side).reverse()) {
      for (const event of this.#eventsIn(branch, revision)) {
        if (event.path === branch.path) continue;
        const path = relativeTo(event.path, branch.path);
        this.#changed.add(path, event.revision);
        if (event.action !== "M") this.#reshaped.add(path, event.revision);
        if (event.action === "D" || event.action === "R") this.#removals.add(path, { ...event, path });
        if (event.from) this.#copied.push({ path: event.path, revision: event.revision, name: path });
      }
    }
  }

  /** The last revision that changed a file, or anything in a folder. */
  lastTouching(path: string): number | undefined {
    const inside = this.#changed.within(path).at(-1) ?? 0;
    return this.#reshaped.holding(path).reduce((a, b) => Math.max(a, b), inside) || undefined;
  }

  /** The name that a file or folder has ended up with, if it was renamed after a revision and still exists. */
  renamedTo(path: string, after = this.#since): string | undefined {
    let name: string | undefined = path;
    let removal = this.#firstRemoval(path, after);
    while (name !== undefined && removal) {
      name = this.#nameAfter(name, removal, after);
      removal = name === undefined ? undefined : this.#firstRemoval(name, removal.revision);
    }
    return name === path ? undefined : name;
  }

  /** Whether a recorded merge of `revision` or later changed any of these paths on this side. */
  received(revision: number, paths: string[]): boolean {
    return paths
      .flatMap((path) => this.#changed.overlapping(path))
      .some((each) => this.#history.mergeRecordsIn(each).some(({ source }) => source.revision >= revision));
  }

  #firstRemoval(path: string, after: number): Event | undefined {
    return this.#removals
      .holding(path)
      .filter(({ revision }) => revision > after)
      .sort((a, b) => a.revision - b.revision)[0];
  }

  #nameAfter(name: string, removal: Event, after: number): string | undefined {
    this.#copies ??= new PathIndex(
      this.#copied.flatMap((copied) => this.#trace(copied)).map((copy) => [copy.earlier, copy]),
    );
    // The copy is usually in the same commit as a deletion, but it may come before it. Before a replacement, it is a backup.
    const earliest = removal.action === "R" ? removal.revision : after + 1;
    const candidates = this.#copies
      .holding(name)
      .map((copy) => ({ ...copy, name: copy.path + name.slice(copy.earlier.length) }))
      .filter((copy) => copy.revision >= earliest && copy.revision <= removal.revision)
      .filter((copy) => (copy.name !== name || copy.original) && this.#survives(copy, removal.revision));
    // If it was replaced by itself, it was not renamed.
    if (candidates.some((copy) => copy.name === name)) return name;
    return candidates
      .sort((a, b) => a.revision - b.revision || +a.original - +b.original || a.earlier.length - b.earlier.length)
      .at(-1)?.name;
  }

  #survives(copy: Copy & { name: string }, until: number): boolean {
    return !this.#removals
      .holding(copy.name)
      .some(({ revision, path }) =>
        revision === copy.revision ? path.length > copy.path.length : revision > copy.revision && revision <= until,
      );
  }

  // A rename that arrived by a merge is a copy of the new name in another branch, so this follows the whole chain.
  #trace({ name, ...start }: Location & { name: string }): Copy[] {
    const names = [];
    let place: Location = start;
    let birth = this.#birthOf(place);
    while (birth?.from) {
      place = { ...birth.from, path: joinPath(birth.from.path, relativeTo(place.path, birth.path)) };
      const root = this.#history.place(place.path, place.revision)?.path;
      if (root !== undefined && root !== place.path) names.push(relativeTo(place.path, root));
      birth = this.#birthOf(place);
    }
    const original = birth ? undefined : names.at(-1);
    const { revision } = start;
    return [...new Set(names)].map((earlier) => ({ revision, path: name, earlier, original: earlier === original }));
  }

  /** The change that put a path where it is, unless it has been there since the sides forked. */
  #birthOf({ path, revision }: Location): Event | undefined {
    const branch = this.#history.branchAt(path, revision);
    if (!branch) return undefined;
    let births = this.#births.get(branch);
    if (!births) {
      const events = this.#eventsIn(branch, this.#history.head);
      births = new PathIndex(events.flatMap((each) => (/[AR]/.test(each.action) ? [[each.path, each] as const] : [])));
      this.#births.set(branch, births);
    }
    return births
      .holding(path)
      .filter((birth) => birth.revision <= revision)
      .sort((a, b) => b.revision - a.revision)[0];
  }

  /** Oldest first. */
  #eventsIn(branch: Branch, upTo: number): Event[] {
    return revisionsBetween(branch, this.#since, upTo)
      .reverse()
      .flatMap((revision) =>
        this.#history
          .commit(revision)
          .changes.filter(({ path }) => isWithin(path, branch.path))
          .map((change) => ({ ...change, revision })),
      );
  }
}

export interface DroppedEdit {
  path: string;
  renamedTo: string;
  /** Which side renamed it. The other one edited it. */
  renamedIn: "source" | "target";
}

/** The files, among those that a merge removes or has tree conflicts on, whose edits would not follow a rename. */
export function editsDroppedByRenames(source: FileHistory, target: FileHistory, paths: string[]): DroppedEdit[] {
  return paths.flatMap((path): DroppedEdit[] => {
    if (source.lastTouching(path) === undefined || target.lastTouching(path) === undefined) return [];
    const renamedIn = source.renamedTo(path) === undefined ? "target" : "source";
    const [renamer, editor] = renamedIn === "source" ? [source, target] : [target, source];
    const [renamedTo, lastEdit] = [renamer.renamedTo(path), editor.lastTouching(path)];
    if (renamedTo === undefined || lastEdit === undefined || renamer.received(lastEdit, [path, renamedTo])) return [];
    return [{ path, renamedTo, renamedIn }];
  });
}
