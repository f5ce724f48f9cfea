import { foldersAbove, isWithin, joinPath, type Location, relativeTo } from "../../conventions/paths.ts";
import { type BranchAt, lineageOf, locationOf, revisionsBetween } from "../../history/branch.ts";
import type { PathChange } from "../../history/commit.ts";
import { originsOf } from "../../history/copies.ts";
import type { History } from "../../history/history.ts";

/** A commit to a branch, or to one that it was copied from. Its paths start at the branch's top, which is "/". */
export interface Step {
  root: Location;
  changes: PathChange[];
}

/** Where a file or folder was after a commit, and which of its parts that commit may have changed. */
export interface FileState {
  location: Location;
  name: string;
  kind: boolean;
  text: boolean;
  properties: boolean;
  /** The commit also changed a folder's properties, as `svn merge` does. */
  byMerge: boolean;
}

/** A branch's changes since a fork. It reads changed paths only, and no log message. */
export class BranchChanges {
  readonly tip: Location;
  /** Oldest first. */
  readonly steps: Step[] = [];
  readonly #history: History;
  readonly #fork: Location;
  readonly #byPath = new Map<string, { step: Step; change: PathChange }[]>();

  constructor(history: History, tip: BranchAt, fork: BranchAt) {
    this.tip = locationOf(tip);
    this.#history = history;
    this.#fork = locationOf(fork);
    const lineage = lineageOf(tip);
    const since = lineage.slice(0, lineage.findIndex(({ branch }) => branch === fork.branch) + 1);
    for (const { branch, revision } of since.reverse()) {
      for (const each of revisionsBetween(branch, fork.revision, revision).reverse())
        this.#add({ path: branch.path, revision: each });
    }
  }

  /** The branch's top as it was at a revision. */
  rootAt(revision: number): Location {
    return this.steps.findLast(({ root }) => root.revision <= revision)?.root ?? this.#fork;
  }

  /** A path at the fork, and after each commit to it. It follows a rename, unless `stopsAt` the new name. */
  trace(path: string, stopsAt: (name: string) => boolean = () => true): [FileState, ...FileState[]] {
    const state = ({ path: top, revision }: Location, name: string): FileState => {
      const location = { path: joinPath(top, name), revision };
      return { location, name, kind: true, text: true, properties: true, byMerge: false };
    };
    const states: [FileState, ...FileState[]] = [state(this.#fork, path)];
    let [name, waiting] = [path, this.#changesTo(path, 0)];
    for (let next = waiting.shift(); next; next = waiting.shift()) {
      const { step, change } = next;
      // If the new name goes too, the rename may be being undone.
      const renamed = change.action === "D" ? (this.#newName(step, name) ?? path) : name;
      if (renamed !== name && (renamed === path || !stopsAt(renamed)))
        [name, waiting] = [renamed, this.#changesTo(renamed, step.root.revision)];
      const byMerge = step.changes.some(({ action, folder, properties }) => action === "M" && folder && properties);
      const parts = change.action === "M" && { kind: false, text: change.text, properties: change.properties };
      states.push({ ...state(step.root, name), ...parts, byMerge });
    }
    return states;
  }

  #add(root: Location): void {
    const changes = this.#history
      .commit(root.revision)
      .changes.filter(({ path }) => isWithin(path, root.path))
      .map((change): PathChange => {
        const path = joinPath(relativeTo(change.path, root.path));
        // The copy that makes a branch changes nothing in it, unless it also sets properties.
        return path === "/" ? { ...change, path, action: "M", text: false, from: undefined } : { ...change, path };
      })
      .filter(({ path, properties }) => path !== "/" || properties);
    const step = { root, changes };
    this.steps.push(step);
    for (const change of changes) {
      const earlier = this.#byPath.get(change.path) ?? [];
      earlier.push({ step, change });
      this.#byPath.set(change.path, earlier);
    }
  }

  /** The commits above `after` that changed a path, or that added or removed a folder above it. */
  #changesTo(path: string, after: number): { step: Step; change: PathChange }[] {
    const above = foldersAbove(path).flatMap((folder) => this.#byPath.get(folder) ?? []);
    return [...above.filter(({ change }) => change.action !== "M"), ...(this.#byPath.get(path) ?? [])]
      .filter(({ step }) => step.root.revision > after)
      .sort((a, b) => a.step.root.revision - b.step.root.revision)
      .filter(({ step }, index, all) => step !== all[index - 1]?.step);
  }

  /** A rename that came by a merge is a copy of the new name in another branch, so this follows the whole chain. */
  #newName({ root, changes }: Step, name: string): string | undefined {
    for (const { path, from } of changes) {
      if (!from) continue;
      const copy = { path: joinPath(root.path, path), revision: root.revision };
      for (const origin of originsOf(this.#history, copy, this.#fork.revision)) {
        const top = this.#history.place(origin.path, origin.revision)?.path ?? origin.path;
        const earlier = joinPath(relativeTo(origin.path, top));
        if (earlier !== "/" && earlier !== path && isWithin(name, earlier))
          return joinPath(path, relativeTo(name, earlier));
      }
    }
    return undefined;
  }
}
