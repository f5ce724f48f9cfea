import type { ChangeOf } from "../../src/changes/change.ts";
import type { Location } from "../../src/conventions/location.ts";
import type { BranchAt } from "../../src/history/branch.ts";
import type { History } from "../../src/history/history.ts";
import { commonAncestor } from "../../src/history/merge-tracking.ts";
import { type DroppedEdit, editsDroppedByRenames, FileHistory } from "../../src/history/renames.ts";

export type MergeLocations = Pick<ChangeOf<"merge">, "source" | "base" | "target">;

type Side = keyof MergeLocations;

/** What the history says that each side of a merge did to its files, since they parted. */
export class MergeSides {
  readonly locations: MergeLocations;
  readonly #history: History;
  readonly #files = new Map<Side, FileHistory | undefined>();

  constructor(history: History, { source, base, target }: MergeLocations) {
    this.#history = history;
    this.locations = { source, base, target };
  }

  renamedTo(side: Side, path: string): string | undefined {
    return this.#filesOf(side)?.renamedTo(path);
  }

  droppedEdits(paths: string[]): DroppedEdit[] {
    if (paths.length === 0) return [];
    const [source, target] = [this.#filesOf("source"), this.#filesOf("target")];
    return source && target ? editsDroppedByRenames(source, target, paths) : [];
  }

  /** Changes whenever any side's version of a path does, under its old name or a new one. */
  fingerprint(path: string): unknown[] {
    return (["target", "base", "source"] as const).map((side) => {
      const files = this.#filesOf(side);
      if (!files) return this.locations[side];
      return [path, files.renamedTo(path) ?? path].map((name) => [name, files.revisionsTouching(name).at(-1)]);
    });
  }

  #filesOf(side: Side): FileHistory | undefined {
    if (!this.#files.has(side)) {
      const [source, target, own] = [this.locations.source, this.locations.target, this.locations[side]].map((each) =>
        this.#branchAt(each),
      );
      const parted = (source && target && commonAncestor(source, target)?.revision) ?? 0;
      this.#files.set(side, own && new FileHistory(this.#history, own, Math.min(parted, this.locations.base.revision)));
    }
    return this.#files.get(side);
  }

  #branchAt({ path, revision }: Location): BranchAt | undefined {
    const branch = this.#history.branchAt(path, revision);
    return branch && { branch, revision };
  }
}
