import { diffArrays } from "diff";
import { limits } from "../limits.ts";

export type Lines = readonly string[];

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
  const hunks: Hunk[] = [];
  let [from, to] = [0, 0];
  for (const [nextFrom, nextTo] of [...commonLines(older, newer), [older.length, newer.length] as const]) {
    if (nextFrom > from || nextTo > to)
      hunks.push({ from, to, removed: older.slice(from, nextFrom), added: newer.slice(to, nextTo) });
    [from, to] = [nextFrom + 1, nextTo + 1];
  }
  return hunks;
}

/** Pairs of indexes. A line that only one side has cannot match, and leaving those out keeps a rewrite quick. */
function commonLines(older: Lines, newer: Lines): (readonly [number, number])[] {
  const [left, right] = [sharedWith(older, newer), sharedWith(newer, older)];
  const parts = diffArrays(left, right, {
    comparator: (one, other) => one.text === other.text,
    // Comparing takes time by the square of this, and other jobs wait meanwhile.
    maxEditLength: limits.movedLines,
  });
  if (!parts) throw new TooMuchToCompare();
  const pairs: [number, number][] = [];
  let [inLeft, inRight] = [0, 0];
  for (const { added, removed, count } of parts) {
    for (let step = 0; step < count && !added && !removed; step++)
      pairs.push([left[inLeft + step]?.index ?? 0, right[inRight + step]?.index ?? 0]);
    if (!added) inLeft += count;
    if (!removed) inRight += count;
  }
  return pairs;
}

function sharedWith(lines: Lines, other: Lines): { text: string; index: number }[] {
  const texts = new Set(other);
  return lines.flatMap((text, index) => (texts.has(text) ? [{ text, index }] : []));
}
