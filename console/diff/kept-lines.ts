import { diffArrays } from "diff";

/** The time to compare two files grows with the square of this. Past it, a file counts as written anew. */
const MOST_EDITS = 4000;

/** Each line, with its end. */
export function linesOf(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

/** For each old line that the new version kept, in order: its index there, by its index in the old. */
export function keptLines(old: string[], updated: string[]): Map<number, number> {
  // A line that only one version has cannot match. Leaving those out, as GNU diff does, makes a rewrite cheap.
  const [before, after] = [alsoIn(old, new Set(updated)), alsoIn(updated, new Set(old))];
  const parts = diffArrays([...before.values()], [...after.values()], { maxEditLength: MOST_EDITS }) ?? [];
  const [oldIndexes, newIndexes] = [before.keys(), after.keys()];

  const kept = new Map<number, number>();
  for (const { added, removed, count } of parts) {
    for (let line = 0; line < count; line++) {
      const from = added ? undefined : oldIndexes.next().value;
      const to = removed ? undefined : newIndexes.next().value;
      if (from !== undefined && to !== undefined) kept.set(from, to);
    }
  }
  return kept;
}

function alsoIn(lines: string[], others: Set<string>): Map<number, string> {
  return new Map(lines.entries().filter(([, line]) => others.has(line)));
}
