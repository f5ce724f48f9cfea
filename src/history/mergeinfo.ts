import type { Location } from "../conventions/paths.ts";

/** A parsed `svn:mergeinfo`: for each source path, the first and last revision of each merged range. */
export type Mergeinfo = ReadonlyMap<string, readonly (readonly [first: number, last: number])[]>;

/** Nothing, if the path has no such property. One that is set but empty overrides what the path would inherit. */
export type ReadMergeinfo = (path: Location) => Promise<Mergeinfo | undefined>;

/** A range that ends in `*` reached only the top folder and none of its contents, so it is left out. */
export function parseMergeinfo(property: string): Mergeinfo {
  const lines = property.matchAll(/^(.+):([\d,*-]+)\r?$/gm);
  return new Map(
    lines.map(([, path = "", ranges = ""]) => [
      path,
      ranges.split(",").flatMap((range) => {
        const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(range) ?? [];
        return first === undefined ? [] : [[Number(first), Number(last)] as const];
      }),
    ]),
  );
}

export function hasMerged(mergeinfo: Mergeinfo | undefined, { path, revision }: Location): boolean {
  return mergeinfo?.get(path)?.some(([first, last]) => first <= revision && revision <= last) ?? false;
}

/** The highest revision of a source that `after` records as merged and `before` does not, or 0. */
export function newestGain(source: string, before: Mergeinfo | undefined, after: Mergeinfo | undefined): number {
  const known = (before?.get(source) ?? []).toSorted(([a], [b]) => b - a);
  let newest = 0;
  for (const [first, last] of after?.get(source) ?? []) {
    let revision = last;
    for (const [low, high] of known) if (low <= revision && revision <= high) revision = low - 1;
    if (revision >= first) newest = Math.max(newest, revision);
  }
  return newest;
}
