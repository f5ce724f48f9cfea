import { type Listing, type Lock, listPaths, listWithin } from "./list-paths.ts";

/** What a change alters that exists already. Removing a folder touches everything in it. */
export interface Touched {
  edited: ReadonlySet<string>;
  removed: ReadonlySet<string>;
}

/** Subversion gives locks only with a listing, so a search that must be quick stops early. */
export interface SearchLimit {
  removedFolders: number;
  bytes: number;
}

/** Some 3,000 files. Listing the whole of a large branch would take longer than its preview. */
export const PREVIEW_SEARCH: SearchLimit = { removedFolders: 20, bytes: 512 * 1024 };

/** The current locks on the touched files. */
export async function readLocks(
  { svn, root }: Pick<Listing, "svn" | "root">,
  { edited, removed }: Touched,
  revision: number,
  searchLimit?: SearchLimit,
): Promise<Lock[]> {
  const listing = { svn, root, revision, maxBytes: searchLimit?.bytes };
  const touched = await listPaths(listing, new Set([...edited, ...removed]));
  const folders = touched
    .filter(({ path, folder }) => folder && removed.has(path))
    .slice(0, searchLimit?.removedFolders);
  const inside = await Promise.all(folders.map(({ path }) => listWithin(listing, path)));
  return [
    ...new Map([...touched, ...inside.flat()].flatMap(({ path, lock }) => (lock ? [[path, lock]] : []))).values(),
  ];
}
