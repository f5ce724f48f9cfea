import { Change, Chunk, type DiffConfig, diff } from "@codemirror/merge";
import { Text } from "@codemirror/state";
import { diffLines } from "diff";

export interface Texts {
  old: string;
  new: string;
}

/** The time to compare two files grows with the square of this. */
export const MOST_EDITED_LINES = 5000;
const WITHIN_LINES = { scanLimit: 2000 };

/** CodeMirror compares by character, and gives up on a long file with many edits. Lines first keeps it precise. */
export const byLineThenCharacter: DiffConfig = {
  override(old: string, updated: string): readonly Change[] {
    const parts = diffLines(old, updated, { maxEditLength: MOST_EDITED_LINES });
    if (!parts) return diff(old, updated, WITHIN_LINES);

    const changes: Change[] = [];
    let [fromA, toA, fromB, toB] = [0, 0, 0, 0];
    for (const { value, added, removed } of [...parts, { value: "", added: false, removed: false }]) {
      if (removed) toA += value.length;
      else if (added) toB += value.length;
      else {
        for (const inner of diff(old.slice(fromA, toA), updated.slice(fromB, toB), WITHIN_LINES)) {
          changes.push(new Change(fromA + inner.fromA, fromA + inner.toA, fromB + inner.fromB, fromB + inner.toB));
        }
        fromA = toA += value.length;
        fromB = toB += value.length;
      }
    }
    return changes;
  },
};

export function countChanges(texts: Texts): number {
  return Chunk.build(Text.of(texts.old.split("\n")), Text.of(texts.new.split("\n")), byLineThenCharacter).length;
}
