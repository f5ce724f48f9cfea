import { joinPath, type Location } from "../../conventions/paths.ts";
import { type Branch, type BranchAt, lastChanged, locationOf } from "../../history/branch.ts";
import type { History } from "../../history/history.ts";
import { hasMerged, type ReadMergeinfo } from "../../history/mergeinfo.ts";
import type { BranchLog, BranchLogs } from "./branch-log.ts";

/** What the log and `svn:mergeinfo` say of merges. Only the methods that give a promise may call the server. */
export class MergeLog {
  readonly history: History;
  readonly #readMergeinfo: ReadMergeinfo;
  readonly #logs: BranchLogs;

  constructor(history: History, readMergeinfo: ReadMergeinfo, logs: BranchLogs) {
    this.#logs = logs;
    this.history = history;
    this.#readMergeinfo = readMergeinfo;
  }

  logOf(branch: Branch): BranchLog {
    return this.#logs.of(this.history, branch);
  }

  /** What a commit merged, if FCM recorded it. */
  sourceOf({ branch, revision }: BranchAt): Location | undefined {
    return this.history.mergeRecordsIn(revision).find(({ target }) => target === branch.path)?.source;
  }

  /** Whether a branch's `svn:mergeinfo` named a commit, at a revision. */
  async records({ branch, revision }: BranchAt, merged: BranchAt): Promise<boolean> {
    return hasMerged(await this.#readMergeinfo(locationOf(lastChanged(branch, revision))), locationOf(merged));
  }

  async hasMergeinfo(at: BranchAt): Promise<boolean> {
    return Boolean((await this.#readMergeinfo(locationOf(at)))?.size);
  }

  /** Whether a path in a branch had `svn:mergeinfo` of its own, which left a commit out. */
  async omits({ branch, revision }: BranchAt, path: string, merged: BranchAt): Promise<boolean> {
    const mergeinfo = await this.#readMergeinfo({ path: joinPath(branch.path, path), revision });
    const source = { path: joinPath(merged.branch.path, path), revision: merged.revision };
    return mergeinfo !== undefined && !hasMerged(mergeinfo, source);
  }

  /** A test of whether a commit is the one that added another to its branch's `svn:mergeinfo`. */
  async addedBy({ branch, revision }: BranchAt): Promise<(merged: BranchAt) => boolean> {
    const [before, after] = await Promise.all([
      this.#readMergeinfo(locationOf(lastChanged(branch, revision - 1))),
      this.#readMergeinfo({ path: branch.path, revision }),
    ]);
    return (merged: BranchAt): boolean =>
      hasMerged(after, locationOf(merged)) && !hasMerged(before, locationOf(merged));
  }
}
