import type { ChangeOf, FileChange } from "../../src/changes/change.ts";
import { PathIndex } from "../../src/conventions/path-index.ts";
import { commonAncestor } from "../../src/history/merge-tracking.ts";
import { type DroppedEdit, editsDroppedByRenames, FileHistory } from "../../src/history/renames.ts";
import { summarise } from "../diffs/compare.ts";
import type { Project } from "../repositories/project.ts";

export type MergeLocations = Pick<ChangeOf<"merge">, "source" | "base" | "target">;

type Side = keyof MergeLocations;
type MergeSide = Exclude<Side, "base">;

/** What each side of a merge did to its files, since they forked. */
export class MergeSides {
  readonly locations: MergeLocations;
  readonly #project: Project;
  readonly #files = new Map<Side, FileHistory | undefined>();
  readonly #differences: Partial<Record<MergeSide, Promise<PathIndex<FileChange>>>> = {};

  constructor(project: Project, { source, base, target }: MergeLocations) {
    this.#project = project;
    this.locations = { source, base, target };
  }

  /** The log suggests the new name, and the contents must confirm it. */
  async renamedTo(side: MergeSide, path: string): Promise<string | undefined> {
    const { base, [side]: own } = this.locations;
    const name = this.#filesOf(side)?.renamedTo(path, base.path === own.path ? base.revision : undefined);
    return name !== undefined && (await this.workIn(side, name)).length > 0 ? name : undefined;
  }

  /** The paths, at or below one, where a side has something that the base does not. */
  async workIn(side: MergeSide, path: string): Promise<string[]> {
    this.#differences[side] ??= summarise(this.#project, {
      base: this.locations.base,
      head: this.locations[side],
    }).then(({ changes }) => new PathIndex(changes.map((change) => [change.path, change])));
    return (await this.#differences[side]).within(path).flatMap((each) => (each.action === "deleted" ? [] : each.path));
  }

  droppedEdits(paths: string[]): DroppedEdit[] {
    if (paths.length === 0) return [];
    const target = this.#filesOf("target");
    // The source's history is as long as the merge is large, and is not needed unless both sides touched a path.
    const touched = paths.filter((path) => target?.lastTouching(path) !== undefined);
    const source = touched.length > 0 ? this.#filesOf("source") : undefined;
    return source && target ? editsDroppedByRenames(source, target, touched) : [];
  }

  /** Changes whenever any side's version of a path does, under its old name or a new one. */
  fingerprint(path: string): unknown[] {
    return (["target", "base", "source"] as const).map((side) => {
      const files = this.#filesOf(side);
      if (!files) return this.locations[side];
      return [path, files.renamedTo(path) ?? path].map((name) => [name, files.lastTouching(name)]);
    });
  }

  #filesOf(side: Side): FileHistory | undefined {
    if (!this.#files.has(side)) {
      const { history } = this.#project;
      const [source, target, own] = (["source", "target", side] as const).map((each) =>
        history.locate(this.locations[each]),
      );
      const forked = (source && target && commonAncestor(source, target)?.revision) ?? 0;
      const since = Math.min(forked, this.locations.base.revision);
      this.#files.set(side, own && new FileHistory(history, own, since));
    }
    return this.#files.get(side);
  }
}
