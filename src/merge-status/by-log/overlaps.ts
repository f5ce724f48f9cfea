import { PathIndex } from "../../conventions/path-index.ts";
import { relativeTo } from "../../conventions/paths.ts";
import type { Branch, BranchAt } from "../../history/branch.ts";
import { changesAt, changesContent } from "../../history/copies.ts";
import type { History } from "../../history/history.ts";
import type { LogEstimate } from "./log-estimate.ts";

/** Some work's paths, relative to its branch. */
export interface ChangedPaths {
  files: ReadonlySet<string>;
  /** Folders that it deletes or replaces. That collides with any change inside them. */
  removed: readonly string[];
}

export interface Overlap {
  branch: Branch;
  files: string[];
}

export function changedPathsOf(history: History, commits: readonly BranchAt[]): ChangedPaths {
  const changes = commits.flatMap((commit) => changesAt(history, commit)).filter(({ path }) => path !== "");
  return {
    files: new Set(changes.filter((change) => !change.folder && changesContent(change)).map(({ path }) => path)),
    removed: changes
      .filter(({ folder, action }) => folder && (action === "D" || action === "R"))
      .map(({ path }) => path),
  };
}

/** Those of the branches whose unmerged work meets a footprint, most shared files first. */
export async function findOverlaps(
  history: History,
  estimate: LogEstimate,
  mine: ChangedPaths,
  branches: readonly Branch[],
): Promise<Overlap[]> {
  const removedByMine = removedBy(mine);
  // This runs over every change on every branch, so it builds nothing.
  function mayMeet({ branch, revision }: BranchAt): boolean {
    return history.commit(revision).changes.some(({ path, folder, action }) => {
      if (folder) return action === "D" || action === "R";
      const file = relativeTo(path, branch.path);
      return mine.files.has(file) || removedByMine(file);
    });
  }
  const overlaps = [];
  for (const branch of branches) {
    const work = await estimate.unmergedWork(branch, mayMeet);
    if (work.length > 0)
      overlaps.push({ branch, files: sharedFiles(mine, removedByMine, changedPathsOf(history, work)).sort() });
  }
  return overlaps.filter(({ files }) => files.length > 0).sort((a, b) => b.files.length - a.files.length);
}

type FileTest = (file: string) => boolean;

function removedBy({ removed }: ChangedPaths): FileTest {
  const folders = new PathIndex(removed.map((path) => [path, true]));
  return (file) => removed.length > 0 && folders.holding(file).length > 0;
}

function sharedFiles(one: ChangedPaths, removedByOne: FileTest, other: ChangedPaths): string[] {
  const theirs = [...other.files].filter((file) => one.files.has(file) || removedByOne(file));
  if (other.removed.length === 0) return theirs;
  return [...new Set([...theirs, ...[...one.files].filter(removedBy(other))])];
}
