import type { Location } from "../conventions/location.ts";
import { joinPath } from "../conventions/paths.ts";
import { touches } from "../history/copies.ts";
import type { History } from "../history/history.ts";
import type { Addition } from "./additions.ts";

/**
 * Those whose file no side has changed since it was checked. Any other would overwrite that newer work.
 * The sides are the target, and then a merge's source.
 */
export function standingAdditions(
  history: History,
  additions: readonly Addition[] | undefined,
  sides: readonly Location[],
): Addition[] | undefined {
  const standing = additions?.filter(({ path, revisions }) =>
    sides.every((side, index) => {
      const since = history.commitsBetween(revisions[index] ?? 0, side.revision);
      return !since.some((commit) => touches(commit, joinPath(side.path, path)));
    }),
  );
  return standing?.length ? standing : undefined;
}
