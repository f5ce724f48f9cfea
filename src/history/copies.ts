import type { Location } from "../repository/location.ts";
import { isWithin, joinPath, relativeTo } from "../repository/paths.ts";
import type { Commit, PathChange } from "./commit.ts";
import type { History } from "./history.ts";

/** The places that a file or folder was copied from, newest first, going back no further than `since`. */
export function* originsOf(history: History, start: Location, since = 0): Generator<Location> {
  let { path, revision } = start;
  while (revision > since) {
    const birth = history.commit(revision).changes.findLast((change) => creates(change, path));
    if (!birth) {
      revision--;
      continue;
    }
    if (!birth.from) return;
    path = joinPath(birth.from.path, relativeTo(path, birth.path));
    revision = birth.from.revision;
    yield { path, revision };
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
