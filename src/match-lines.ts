import { diffArrays } from "diff";

export type Lines = readonly string[];

/** Each line, with its end. */
export function linesOf(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

/**
 * For each older line that the newer text also has, in order: its index there, by its index in the older text.
 * The time grows with the square of the number of edits, so past `maxEdits` it gives nothing.
 */
export function matchLines(older: Lines, newer: Lines, maxEdits: number): Map<number, number> | undefined {
  // A line that only one side has cannot match. Leaving those out, as GNU diff does, makes a rewrite cheap.
  const [before, after] = [alsoIn(older, new Set(newer)), alsoIn(newer, new Set(older))];
  const parts = diffArrays([...before.values()], [...after.values()], { maxEditLength: maxEdits });
  if (!parts) return undefined;
  const [oldIndexes, newIndexes] = [before.keys(), after.keys()];
  const matches = new Map<number, number>();
  for (const { added, removed, count } of parts) {
    for (let line = 0; line < count; line++) {
      const from = added ? undefined : oldIndexes.next().value;
      const to = removed ? undefined : newIndexes.next().value;
      if (from !== undefined && to !== undefined) matches.set(from, to);
    }
  }
  return matches;
}

function alsoIn(lines: Lines, others: Set<string>): Map<number, string> {
  return new Map(lines.entries().filter(([, line]) => others.has(line)));
}
