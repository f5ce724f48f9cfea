import { isWithin, joinPath, overlap, relativeTo } from "../conventions/paths.ts";
import { type BranchAt, lineageOf, revisionsBetween } from "./branch.ts";
import type { Commit, PathChange } from "./commit.ts";
import { originsOf } from "./copies.ts";
import type { History } from "./history.ts";

/** A commit in a branch's lineage, with the paths in it made relative to the branch. */
interface Step {
  commit: Commit;
  root: string;
  changes: PathChange[];
}

/** What one side of a merge did to its files after a revision. Subversion renames by copy and delete. */
export class FileHistory {
  readonly #history: History;
  readonly #since: number;
  /** Oldest first. */
  readonly #steps: Step[];

  constructor(history: History, side: BranchAt, since: number) {
    this.#history = history;
    this.#since = since;
    const newestFirst = lineageOf(side).flatMap(({ branch: { path: root }, branch, revision }) =>
      revisionsBetween(branch, since, revision).map((each) => {
        const commit = history.commit(each);
        const inside = commit.changes.filter(({ path }) => path !== root && isWithin(path, root));
        return { commit, root, changes: inside.map((change) => ({ ...change, path: relativeTo(change.path, root) })) };
      }),
    );
    this.#steps = newestFirst.reverse();
  }

  /** The revisions that changed a file, or anything in a folder, oldest first. */
  revisionsTouching(path: string): number[] {
    const affects = (change: PathChange): boolean =>
      isWithin(change.path, path) || (change.action !== "M" && isWithin(path, change.path));
    return this.#steps.filter(({ changes }) => changes.some(affects)).map(({ commit }) => commit.revision);
  }

  /** The name that a file or folder has ended up with, if it was renamed and still exists. */
  renamedTo(path: string): string | undefined {
    let name = path;
    for (const [index, { changes }] of this.#steps.entries()) {
      if (!changes.some((change) => change.action === "D" && isWithin(name, change.path))) continue;
      // The copy is usually in the same commit as the deletion, but it may come before it.
      const copy = this.#findCopy(name, this.#steps.slice(0, index + 1).reverse());
      if (copy === undefined) return undefined;
      name = copy;
    }
    return name === path ? undefined : name;
  }

  /** Whether a recorded merge of `revision` or later changed any of these paths on this side. */
  received(revision: number, paths: string[]): boolean {
    return this.#steps.some(
      ({ commit, changes }) =>
        this.#history.mergeRecordsIn(commit.revision).some(({ source }) => source.revision >= revision) &&
        changes.some((change) => paths.some((path) => overlap(change.path, path))),
    );
  }

  #findCopy(name: string, steps: Step[]): string | undefined {
    for (const { commit, root, changes } of steps) {
      for (const { path, from } of changes.toReversed()) {
        if (!from) continue;
        const earlier = this.#earlierNames(joinPath(root, path), commit.revision).find(
          (each) => each !== path && isWithin(name, each),
        );
        if (earlier !== undefined) return joinPath(path, relativeTo(name, earlier)).slice(1);
      }
    }
    return undefined;
  }

  // A rename that arrived by a merge is a copy of the new name in another branch, so this follows the whole chain.
  #earlierNames(path: string, revision: number): IteratorObject<string> {
    return originsOf(this.#history, { path, revision }, this.#since).flatMap((origin) => {
      const root = this.#history.place(origin.path)?.path;
      return root === undefined || root === origin.path ? [] : [relativeTo(origin.path, root)];
    });
  }
}

export interface DroppedEdit {
  path: string;
  renamedTo: string;
  /** Which side renamed it. The other one edited it. */
  renamedIn: "source" | "target";
}

/** The files, among those that a merge deletes or has tree conflicts on, whose edits would not follow a rename. */
export function editsDroppedByRenames(source: FileHistory, target: FileHistory, paths: string[]): DroppedEdit[] {
  return paths.flatMap((path): DroppedEdit[] => {
    const renamedIn = source.renamedTo(path) === undefined ? "target" : "source";
    const [renamer, editor] = renamedIn === "source" ? [source, target] : [target, source];
    const renamedTo = renamer.renamedTo(path);
    const lastEdit = renamedTo === undefined ? undefined : editor.revisionsTouching(path).at(-1);
    if (renamedTo === undefined || lastEdit === undefined || renamer.received(lastEdit, [path, renamedTo])) return [];
    return [{ path, renamedTo, renamedIn }];
  });
}
