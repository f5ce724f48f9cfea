import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { join, relative } from "node:path";
import { afterAll, expect, test } from "vitest";
import { seededRandom } from "../../bench/random.ts";
import { fenced, useSite } from "../support/site.ts";
import { FOCUSES, treeChanger } from "./tree-changes.ts";

// A case is a folder in which each side makes one to three random changes, and a first choice for its conflicts.
// The cases of a round share one merge. That its commit has the preview's paths is checked by every `confirm`.
const ROUNDS = Number(process.env.MERGE_ROUNDS ?? 3);
const CASES = Number(process.env.MERGE_CASES ?? 20);
const FIRST_SEED = Number(process.env.MERGE_SEED ?? 1);
const CHOICES = [
  ["theirs", "mine-full", "rename"],
  ["mine", "edited", "rename-mine"],
  ["base", "theirs-full", "rename"],
];

const site = useSite(undefined, ROUNDS);
const counts: Record<string, number> = {};
const tally = (what: string, more = 1) => (counts[what] = (counts[what] ?? 0) + more);
afterAll(() => void (process.env.MERGE_ROUNDS && console.log(counts)));

const caseOf = (path: string) => path.split("/")[0];

/** The path that holds each token in a tree: as a line, a link's target or a property's value. */
async function tokensIn(branch: string) {
  const { repository, sandbox } = site;
  const top = join(sandbox.folder("export"), "tree");
  await repository.svn(["export", "--quiet", repository.url(branch), top]);
  const holders = new Map<string, string>();
  const note = (path: string, text: string) => {
    expect(text, path).not.toContain("<<<<<<<");
    for (const token of text.match(/tok\d+/g) ?? []) holders.set(token, path);
  };
  for (const entry of readdirSync(top, { recursive: true, withFileTypes: true })) {
    const file = join(entry.parentPath, entry.name);
    if (entry.isDirectory()) continue;
    note(relative(top, file), entry.isSymbolicLink() ? readlinkSync(file) : readFileSync(file, "utf8"));
  }
  const values = await repository.svn(["propget", "-R", "owner", repository.url(branch)]);
  for (const [, url, value] of values.matchAll(/^(.*) - (.*)$/gm))
    note(decodeURIComponent(url.slice(repository.url(branch).length + 1)), value);
  return holders;
}

test.for(Array.from({ length: ROUNDS }, (_, index) => FIRST_SEED + index))(
  "no choice loses a token that the preview does not name as dropped, with seed %i",
  { timeout: 900_000 },
  async (seed) => {
    const { repository, sandbox } = site;
    const random = seededRandom(seed);
    const at = treeChanger(random, sandbox.folder("texts"));
    const { ok, say, branch, trunk } = await site.project();
    const cases = Array.from({ length: CASES }, (_, index) => ({
      name: `c${index}`,
      theirs: at(`${trunk}/c${index}`),
      focus: random.pick(FOCUSES),
      choice: random.pick(CHOICES[seed % CHOICES.length]),
    }));
    const commit = (actions: string[]) => actions.length > 0 && repository.mucc("alice", "Change", ...actions);
    await commit(cases.flatMap(({ theirs }) => theirs.plant()));
    const path = await branch("alice", "x");
    const base = await tokensIn(trunk);
    const sides = [
      cases.map(({ name, theirs }) => theirs.copyTo(`${path}/${name}`)),
      cases.map(({ theirs }) => theirs),
    ];
    for (const trees of sides) {
      for (const odds of [1, 0.5, 0.2])
        await commit(trees.flatMap((tree, index) => (random.chance(odds) ? tree.change(cases[index].focus) : [])));
    }
    const before = { mine: await tokensIn(path), theirs: await tokensIn(trunk) };

    let preview = await ok("alice", "merge");
    const conflicted = new Set(preview.result.conflicts.map(({ path }) => caseOf(path)));
    for (const { kind } of preview.result.conflicts) tally(`${kind} conflicts`);
    const takenIn = new Map(cases.map(({ name }) => [name, new Set<string>()]));
    async function resolve(paths: string[], accept: string, block?: string) {
      if (paths.length === 0) return;
      const command = `resolve ${[...new Set(paths)].join(" ")} --accept ${accept}`;
      preview = await ok("alice", block ? fenced(command, block) : command);
      for (const each of paths) takenIn.get(caseOf(each))?.add(accept);
      tally(`--accept ${accept}`, new Set(paths).size);
    }

    // Each choice is made wherever `conflicts` gives reason to think that it works.
    const shown = (await ok("alice", "conflicts")).result.conflicts;
    for (const accept of CHOICES[seed % CHOICES.length]) {
      const theirs = shown.filter(({ path }) => cases[Number(caseOf(path).slice(1))].choice === accept);
      const paths = (fits: (conflict) => unknown) => theirs.filter(fits).map(({ path }) => path);
      if (accept === "edited") {
        const [file] = paths(({ description }) => description.includes("same lines"));
        if (file) await resolve([file], accept, "typed\n");
      } else if (accept === "rename-mine")
        await resolve(
          paths(({ renamedTo, description }) => renamedTo && !description.includes("its place")),
          accept,
        );
      else if (accept === "rename")
        await resolve(
          paths(({ renamedTo }) => renamedTo),
          accept,
        );
      else
        await resolve(
          paths(({ kind }) => accept !== "base" || kind !== "tree"),
          accept,
        );
    }
    for (let turn = 0; preview.result.conflicts.length > 0; turn++) {
      expect(turn, preview.text).toBeLessThan(10);
      const open = preview.result.conflicts.map(({ path }) => path);
      await resolve(turn === 0 ? open.filter(() => random.chance(0.5)) : open, (seed + turn) % 2 ? "mine" : "theirs");
    }
    expect((await say("alice", "confirm")).text).toContain("Committed");

    const after = await tokensIn(path);
    const { dropped } = preview.result;
    const named = new Set(dropped.map(({ side, path }) => `${side} ${path}`));
    const isNamed = (side: "mine" | "theirs", token: string) => named.has(`${side} ${before[side].get(token)}`);
    const unannounced = new Set<string>();
    for (const [side, other] of [
      ["mine", "theirs"],
      ["theirs", "mine"],
    ] as const) {
      for (const [token, holder] of before[side]) {
        const removedOnPurpose = base.has(token) && !before[other].has(token);
        if (after.has(token) || removedOnPurpose) continue;
        if (!isNamed(side, token) && !isNamed(other, token)) unannounced.add(`${side} ${holder}`);
        else tally("tokens dropped and named");
      }
    }
    expect([...unannounced]).toEqual([]);
    // Naming everything would not do: a side is dropped only by a choice against it.
    const uncalledFor = dropped.filter(({ side, path }) =>
      [...(takenIn.get(caseOf(path)) ?? [])].every((accept) => accept.startsWith(side)),
    );
    expect(uncalledFor).toEqual([]);
    tally("cases", CASES);
    tally("cases with conflicts", conflicted.size);
  },
);
