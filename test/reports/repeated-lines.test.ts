import { expect, test } from "vitest";
import { seededRandom } from "../../bench/random.ts";
import { findLoss, type Versions } from "../../src/merge-status/by-contents/find-loss.ts";

const CASES = 15_000;

test("among lines that repeat, a change is safe only while the trunk has it", async () => {
  const { below } = seededRandom(7);
  let unique = 0;
  const rows = (length: number) =>
    Array.from({ length }, () => (below(2) ? (["end", "", "if"][below(3)] ?? "") : `u${unique++}`));
  /** The last line is well apart from the branch's edits, and the trunk may change it. */
  const version = (text: string[], revision: number, last = "last") => ({
    revision,
    read: async () => [...text, "p", "q", "r", last],
  });

  const wrong = [];
  for (let made = 0; made < CASES; made++) {
    const base = rows(3 + below(6));
    const mine: [Versions[0], ...Versions[0][]] = [version(base, 1)];
    let tip = base;
    for (let left = 1 + below(3); left > 0; left--) {
      tip = tip.toSpliced(below(tip.length + 1), below(3), ...rows(below(3)));
      mine.push(version(tip, mine.length + 1));
    }
    if (tip.join("\n") === base.join("\n")) continue;
    const trunks: Record<string, Versions> = {
      untouched: [mine[0]],
      editedElsewhere: [mine[0], version(base, 9, "other")],
      landed: [mine[0], version(tip, 8), version(tip, 9, "other")],
      putBack: [mine[0], version(tip, 8), version(base, 9, "other")],
    };
    for (const [trunk, theirs] of Object.entries(trunks)) {
      const isSafe = (await findLoss(mine, theirs)) === undefined;
      if (isSafe !== (trunk === "landed")) wrong.push({ trunk, base, tip });
    }
  }
  expect(wrong).toEqual([]);
});
