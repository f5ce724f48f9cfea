import * as fc from "fast-check";
import { expect, test } from "vitest";
import { autoLog, mergedRecord } from "../../src/conventions/log-messages.ts";
import { lastChanged } from "../../src/history/branch.ts";
import { History } from "../../src/history/history.ts";
import { availableRevisions, lastMerge, mergeBase } from "../../src/history/merge-tracking.ts";
import { PackedCommit } from "../../src/history/packed-commit.ts";
import { mergeRecords } from "../../src/history/records.ts";
import { LogEstimate } from "../../src/merge-status/by-log/log-estimate.ts";
import { playSteps, randomSteps } from "../support/model-repository.ts";

const settings = { seed: 1, numRuns: Number(process.env.PROPERTY_RUNS ?? 1500) };

test("a branch that is called merged or empty, and so may be pruned, has no work that its parent lacks", async () => {
  const seen = new Set<string>();
  await fc.assert(
    fc.asyncProperty(randomSteps(), async (steps) => {
      const { history, story, treeAt, editsOf, readMergeinfo } = playSteps(steps);
      const estimate = new LogEstimate(history, readMergeinfo);
      for (const branch of history.liveBranches("/um")) {
        const state = await estimate.stateOf(branch);
        seen.add(state);
        const prunable = state === "merged" || state === "empty";
        expect(await estimate.unmergedWork(branch).then(({ length }) => length === 0)).toBe(prunable);
        if (!prunable || !branch.parent) continue;
        const inParent = treeAt(branch.parent.branch);
        expect(
          editsOf(branch).filter((edit) => !inParent.has(edit)),
          `${branch.path} after\n${story}`,
        ).toEqual([]);
      }
    }),
    settings,
  );
  expect([...seen].sort()).toEqual(["empty", "merged", "orphaned", "unmerged"]);
});

test("nothing at or below the last merge is offered again, and a base is never newer than both sides", async () => {
  await fc.assert(
    fc.property(randomSteps(["create", "delete"]), (steps) => {
      const { history } = playSteps(steps);
      for (const branch of history.liveBranches("/um")) {
        const pair = [lastChanged(branch), lastChanged(branch.parent?.branch ?? branch)] as const;
        for (const [source, target] of [pair, [pair[1], pair[0]] as const]) {
          const floor = Math.max(source.branch.created, lastMerge(history, source, target)?.source.revision ?? 0);
          const available = availableRevisions(history, source, target);
          expect(available).toEqual(
            source.branch.revisions.filter((each) => each > floor && available.includes(each)).reverse(),
          );
          expect(mergeBase(history, source, target)?.revision).toBeLessThanOrEqual(
            Math.max(source.revision, target.revision),
          );
        }
      }
    }),
    { ...settings, numRuns: 300 },
  );
});

test("editing a message into the index gives what reading the edited log would", async () => {
  await fc.assert(
    fc.property(randomSteps(["create"]), fc.nat(), (steps, choice) => {
      const { history } = playSteps(steps);
      history.revise({ revision: 1 + (choice % history.head), author: "alice", message: "Reworded" });
      const rebuilt = new History(history.layout, ["/um"], history.commits());
      const bases = (each: History) =>
        each
          .liveBranches("/um")
          .map((branch) => mergeBase(each, lastChanged(branch), lastChanged(branch.parent?.branch ?? branch)));
      expect(bases(history)).toEqual(bases(rebuilt));
    }),
    { ...settings, numRuns: 300 },
  );
});

test("a merge record is read back whatever surrounds it, quoted or not", async () => {
  const location = fc.record({
    path: fc.stringMatching(/^(\/[a-z][\w.-]{0,8}){1,4}$/),
    revision: fc.integer({ min: 1, max: 999_999 }),
  });
  await fc.assert(
    fc.property(location, location, fc.string(), (source, base, words) => {
      const record = mergedRecord("/um/trunk", source, base);
      const expected = [{ target: "/um/trunk", source, base }];
      expect(mergeRecords(`${words}\n${record}`)).toEqual(expected);
      expect(mergeRecords(autoLog([{ revision: 1, message: record.replaceAll(" /", " ") }]))).toEqual(expected);
    }),
    { ...settings, numRuns: 300 },
  );
});

test("a commit's changes come back whole from the index, and from a saved one", async () => {
  const path = fc
    .array(fc.constantFrom("/a", "/é", "/🌧", "/🌩", "\n", "x".repeat(150)))
    .map((parts) => `/${parts.join("")}`);
  const [folder, text, properties] = [fc.boolean(), fc.boolean(), fc.boolean()];
  const from = fc.option(fc.record({ path, revision: fc.nat() }), { nil: undefined });
  const change = fc.record({ path, action: fc.constantFrom("A", "M", "D", "R"), folder, text, properties, from });
  await fc.assert(
    fc.property(fc.array(change), (changes) => {
      const packed = PackedCommit.of({ revision: 1, author: "alice", date: 1, message: "", changes });
      expect(new PackedCommit(JSON.parse(Buffer.from(JSON.stringify(packed)).toString())).changes).toEqual(changes);
    }),
    { ...settings, numRuns: 300 },
  );
});
