import { Change, Chunk, type DiffConfig, diff } from "@codemirror/merge";
import { Text } from "@codemirror/state";
import { type Lines, linesOf, matchLines } from "../../src/match-lines.ts";

export interface Texts {
  old: string;
  new: string;
}

const WITHIN_LINES = { scanLimit: 500 };
const MAX_EDITS = 4000;

/** As `matchLines`, but a file with too many edits to compare counts as rewritten. */
export function unchangedLines(older: Lines, newer: Lines): Map<number, number> {
  return matchLines(older, newer, MAX_EDITS) ?? new Map();
}

/** CodeMirror compares by character, and gives up on a long file with many edits. Lines first keeps it precise. */
export const byLineThenCharacter: DiffConfig = {
  override(old: string, updated: string): readonly Change[] {
    const [oldLines, newLines] = [linesOf(old), linesOf(updated)];
    const anchors = unchangedLines(oldLines, newLines).set(oldLines.length, newLines.length);
    const changes: Change[] = [];
    let [nextOld, nextNew, atA, atB] = [0, 0, 0, 0];
    for (const [oldLine, newLine] of anchors) {
      const [a, b] = [oldLines.slice(nextOld, oldLine).join(""), newLines.slice(nextNew, newLine).join("")];
      for (const { fromA, toA, fromB, toB } of a === b ? [] : diff(a, b, WITHIN_LINES)) {
        changes.push(new Change(atA + fromA, atA + toA, atB + fromB, atB + toB));
      }
      const kept = oldLines[oldLine]?.length ?? 0;
      [nextOld, nextNew, atA, atB] = [oldLine + 1, newLine + 1, atA + a.length + kept, atB + b.length + kept];
    }
    return changes;
  },
};

export function countChanges(texts: Texts): number {
  return Chunk.build(Text.of(texts.old.split("\n")), Text.of(texts.new.split("\n")), byLineThenCharacter).length;
}
