import { expect, test } from "vitest";
import { seededRandom } from "../../bench/random.ts";
import { findLoss, type Version } from "../../src/merge-status/by-contents/find-loss.ts";

const CASES = 20_000;

/** A line is a number, and a text keeps them in order. So edits that touch merge as a careful person would merge them. */
test("a change that a sync has crowded is safe only once the trunk has it", async () => {
  const { below, pick } = seededRandom(11);
  const some = <Item>(item: () => Item) => Array.from({ length: below(3) }, item);
  const version = (text: Set<number>, revision: number): Version => ({
    revision,
    read: async () => [...text].sort((a, b) => a - b).map(String),
  });

  const wrong = [];
  let doubted = 0;
  for (let made = 0; made < CASES; made++) {
    const base = new Set([0, 1, 2, 3, 4]);
    let [branch, trunk, synced] = [base, base, base];
    const mine: [Version, ...Version[]] = [version(base, 1)];
    const theirs: [Version, ...Version[]] = [version(base, 1)];
    const edited = (text: Set<number>) =>
      text
        .difference(new Set(some(() => pick([...text]))))
        .union(new Set([0, ...some(() => (5 * below(2 ** 32)) / 2 ** 32)]));
    const merged = () => branch.difference(synced.difference(trunk)).union(trunk.difference(synced));

    for (let revision = 2; revision < 8; revision++) {
      const turn = below(3);
      if (turn === 0) trunk = edited(trunk);
      else if (turn === 1) branch = edited(branch);
      else [branch, synced] = [merged(), trunk];
      if (turn === 0) theirs.push(version(trunk, revision));
      else mine.push(version(branch, revision));
    }
    const landed = merged();
    const hasOwnWork = landed.symmetricDifference(trunk).size > 0;
    if (hasOwnWork && !(await findLoss(mine, theirs))) wrong.push({ made, branch, trunk });
    if (await findLoss(mine, [...theirs, version(landed, 8), version(landed.union(new Set([-1])), 9)])) doubted++;
  }
  expect(wrong).toEqual([]);
  expect(doubted).toBeLessThan(CASES / 10);
});
