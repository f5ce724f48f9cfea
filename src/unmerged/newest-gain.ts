import type { Mergeinfo } from "./mergeinfo.ts";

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
