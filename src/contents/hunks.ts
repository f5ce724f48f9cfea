import { limits } from "../limits.ts";
import type { Lines } from "../match-lines.ts";
import { matchLines } from "../match-lines.ts";

/** One difference between two texts: `removed` gave way to `added`. */
export interface Hunk {
  /** Where it starts in the older text, and in the newer. */
  from: number;
  to: number;
  removed: Lines;
  added: Lines;
}

export class TooMuchToCompare extends Error {}

export function hunksBetween(older: Lines, newer: Lines): Hunk[] {
  const matches = matchLines(older, newer, limits.movedLines);
  if (!matches) throw new TooMuchToCompare();
  const hunks: Hunk[] = [];
  let [from, to] = [0, 0];
  for (const [nextFrom, nextTo] of matches.set(older.length, newer.length)) {
    if (nextFrom > from || nextTo > to)
      hunks.push({ from, to, removed: older.slice(from, nextFrom), added: newer.slice(to, nextTo) });
    [from, to] = [nextFrom + 1, nextTo + 1];
  }
  return hunks;
}
