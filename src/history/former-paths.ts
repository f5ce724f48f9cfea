import { isWithin, joinPath, relativeTo } from "../conventions/paths.ts";
import type { Commit } from "./commit.ts";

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
