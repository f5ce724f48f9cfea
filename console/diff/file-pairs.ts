import type { z } from "zod";
import type { FileChange } from "../../src/changes/change.ts";
import {
  isWithin,
  joinPath,
  type Location,
  nameOf,
  parentOf,
  relativeTo,
  segmentsOf,
} from "../../src/conventions/paths.ts";
import type { diffResultSchema } from "../../src/results/browsing.ts";
import { parseLocation } from "../workspace/places.ts";

/** One changed path, with where to read each side. A side is missing if the path is not there. */
export interface FilePair {
  name: string;
  action: FileChange["action"];
  folder: boolean;
  old: Location | undefined;
  new: Location | undefined;
  /** It is part of a branch's diff, in which a file that has picks may have a later base than `old`. */
  ofBranch?: boolean;
}

type LoggedChange = FileChange & { folder: boolean; from?: string | undefined };

export function pairsOfDiff(
  { base, head, changes, folders }: z.infer<typeof diffResultSchema>,
  ofBranch: boolean,
): FilePair[] {
  return sorted(
    changes.map(({ path, action }) => {
      const folder = folders.includes(path);
      return {
        name: path || (folder ? "." : nameOf(parseLocation(head).path)),
        action,
        folder,
        ofBranch,
        old: action === "added" ? undefined : below(parseLocation(base), path),
        new: action === "deleted" ? undefined : below(parseLocation(head), path),
      };
    }),
  );
}

export function pairsOfChangeset(revision: number, changes: LoggedChange[]): FilePair[] {
  const top = commonFolder(changes.map(({ path }) => path));
  const copies = changes
    .filter(({ from }) => from !== undefined)
    .toSorted((one, other) => other.path.length - one.path.length);

  // What was copied in this revision, or lies in a folder that was, is compared with what it was copied from.
  function origin({ path, action, from }: LoggedChange): Location | undefined {
    if (from === undefined && action === "added") return undefined;
    const copy = copies.find((each) => isWithin(path, each.path));
    return copy?.from ? below(parseLocation(copy.from), relativeTo(path, copy.path)) : { path, revision: revision - 1 };
  }
  return sorted(
    changes.map((change) => ({
      name: relativeTo(change.path, top) || ".",
      action: change.action,
      folder: change.folder,
      old: origin(change),
      new: change.action === "deleted" ? undefined : { path: change.path, revision },
    })),
  );
}

/** The changed file that is now at `path`. It may have been on another branch then, so the longest shared ending wins. */
export function nameOfLikeliest(pairs: FilePair[], path: string): string | undefined {
  const wanted = segmentsOf(path).reverse();
  let best: { name?: string; shared: number } = { shared: 0 };
  for (const pair of pairs) {
    const segments = segmentsOf(pair.new?.path ?? "").reverse();
    const differing = wanted.findIndex((segment, index) => segment !== segments[index]);
    const shared = differing < 0 ? wanted.length : differing;
    if (shared > best.shared) best = { name: pair.name, shared };
  }
  return best.name;
}

/** The deepest folder that holds every path. A lone path gives its parent. */
export function commonFolder(paths: string[]): string {
  const [first = "/"] = paths;
  let folder = paths.length > 1 ? first : parentOf(first);
  while (!paths.every((path) => isWithin(path, folder))) folder = parentOf(folder);
  return folder;
}

function below({ path, revision }: Location, rest: string): Location {
  return { path: joinPath(path, rest), revision };
}

function sorted(pairs: FilePair[]): FilePair[] {
  return pairs.toSorted((one, other) => one.name.localeCompare(other.name));
}
