import type { Location } from "../conventions/location.ts";
import { isWithin, joinPath, relativeTo } from "../conventions/paths.ts";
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
