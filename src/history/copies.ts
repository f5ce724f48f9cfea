import { isWithin, joinPath, type Location, relativeTo } from "../conventions/paths.ts";
import type { BranchAt } from "./branch.ts";
import type { Commit, PathChange } from "./commit.ts";
import type { History } from "./history.ts";

/** The places that a file or folder was copied from, newest first, going back no further than `since`. */
export function* originsOf(history: History, start: Location, since = 0): Generator<Location> {
  for (const { origin } of logOf(history, start, since)) if (origin) yield origin;
}

/** Where a file or folder was at another revision, following it back through copies as `svn` does. */
export function locationAt(history: History, start: Location, revision: number): Location {
  if (revision >= start.revision) return { path: start.path, revision };
  const origin = Array.from(originsOf(history, start, revision)).at(-1) ?? start;
  return { path: origin.path, revision: Math.min(revision, origin.revision) };
}

export interface LogStep {
  commit: Commit;
  /** The name that it had in this commit. */
  path: string;
  /** Where this commit copied it from, if it did. */
  origin: Location | undefined;
}

/** The commits above `since` that made a file or folder what it is, newest first. */
export function* logOf(history: History, start: Location, since = 0): Generator<LogStep> {
  for (let { path, revision } = start; revision > since; revision--) {
    const commit = history.commit(revision);
    if (!touches(commit, path)) continue;
    const birth = commit.changes.findLast((change) => creates(change, path));
    const origin = birth?.from && { ...birth.from, path: joinPath(birth.from.path, relativeTo(path, birth.path)) };
    yield { commit, path, origin };
    if (birth && !origin) return;
    if (origin) [path, revision] = [origin.path, origin.revision + 1];
  }
}

/** Whether a commit changed anything at or below a path, or added or removed a folder that holds it. */
export function touches(commit: Commit, path: string): boolean {
  return commit.changes.some(
    (change) => isWithin(change.path, path) || (change.action !== "M" && isWithin(path, change.path)),
  );
}

function creates(change: PathChange, path: string): boolean {
  return (change.action === "A" || change.action === "R") && isWithin(path, change.path);
}

/** What a commit did inside one branch, with paths relative to it. The branch's own folder is "". */
export function changesAt(history: History, { branch, revision }: BranchAt): PathChange[] {
  return history
    .commit(revision)
    .changes.filter(({ path }) => isWithin(path, branch.path))
    .map((change) => ({ ...change, path: relativeTo(change.path, branch.path) }));
}

/** Whether a change is to more than properties. Any merge may write `svn:mergeinfo`, on any path. */
export function changesContent({ action, text, folder }: PathChange): boolean {
  return action !== "M" || (text && !folder);
}

/** Where some folders were, before they or the folders above them were moved or copied. Commits come oldest first. */
export function formerPaths(commits: readonly Commit[], folders: readonly string[]): string[] {
  const known = new Set(folders);
  for (const { changes } of commits.toReversed()) {
    for (const { path, from, folder } of changes) {
      if (!from || !folder) continue;
      const copied = [...known].filter((each) => isWithin(each, path));
      for (const each of copied) known.add(joinPath(from.path, relativeTo(each, path)));
    }
  }
  return [...known].slice(folders.length);
}
