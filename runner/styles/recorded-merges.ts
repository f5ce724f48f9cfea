import type { Location } from "../../src/conventions/paths.ts";
import { type Branch, type BranchAt, existsAt, lastChanged, locationOf } from "../../src/history/branch.ts";
import type { Merge } from "../../src/history/merge-tracking.ts";
import { type Mergeinfo, newestGain } from "../../src/history/mergeinfo.ts";
import type { Project } from "../repositories/project.ts";

/** Finds merges by how the `svn:mergeinfo` of a branch's top folder has grown. */
export class RecordedMerges {
  readonly #project: Project;

  constructor(project: Project) {
    this.#project = project;
  }

  /** The commits that may have changed the property, oldest first. */
  writes({ branch, revision }: BranchAt): number[] {
    const { history, repository } = this.#project;
    return [...repository.branchLogs.of(history, branch).wroteMergeinfo].filter((each) => each <= revision);
  }

  /** The highest revision of `source` that `target` has recorded, or 0. */
  async newestMerged(source: Branch, target: BranchAt): Promise<number> {
    const mergeinfo = await this.#read(target.branch, this.writes(target).at(-1) ?? target.branch.created);
    const newest = newestGain(source.path, undefined, mergeinfo);
    return newest < source.created ? 0 : newest;
  }

  /** What a commit merged. The source's own records come along, but they name older revisions than its own line does. */
  async sourceOf({ branch, revision }: BranchAt): Promise<Location | undefined> {
    const { history, repository } = this.#project;
    if (!repository.branchLogs.of(history, branch).wroteMergeinfo.has(revision)) return undefined;
    const [before, after] = await Promise.all([revision - 1, revision].map((each) => this.#read(branch, each)));
    const [newest] = [...(after?.keys() ?? [])]
      .map((path) => ({ path, revision: newestGain(path, before, after) }))
      .filter((gain) => gain.revision > 0 && gain.path !== branch.path)
      .sort((a, b) => b.revision - a.revision);
    const source = newest && history.branchAt(newest.path, newest.revision);
    return source && source.path === newest.path ? locationOf(lastChanged(source, newest.revision)) : newest;
  }

  /** Newest first. A trunk can have had thousands of other merges, so each is found by bisection. */
  async *between(source: Branch, target: BranchAt): AsyncGenerator<Merge> {
    const { branch } = target;
    const writes = this.writes(target).filter((each) => each > source.created);
    const lineAt = async (index: number): Promise<string> =>
      JSON.stringify((await this.#read(branch, writes[index] ?? 0))?.get(source.path) ?? []);
    for (let end = writes.length - 1; end >= 0; ) {
      const line = await lineAt(end);
      if (line === "[]") return;
      let [low, high] = [0, end];
      while (low < high) {
        const middle = (low + high) >>> 1;
        if ((await lineAt(middle)) === line) high = middle;
        else low = middle + 1;
      }
      const revision = writes[low] ?? 0;
      const [before, after] = await Promise.all([revision - 1, revision].map((each) => this.#read(branch, each)));
      const gained = newestGain(source.path, before, after);
      if (existsAt(source, gained)) yield { revision, source: locationOf(lastChanged(source, gained)) };
      end = low - 1;
    }
  }

  #read(branch: Branch, revision: number): Promise<Mergeinfo | undefined> {
    return this.#project.repository.mergeinfo(locationOf(lastChanged(branch, revision)));
  }
}
