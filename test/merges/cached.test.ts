import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { seededRandom } from "../../bench/random.ts";
import { lines } from "../support/repository.ts";
import { fenced, useSite } from "../support/site.ts";
import { FOCUSES, treeChanger } from "./tree-changes.ts";

const ROUNDS = Number(process.env.MERGE_ROUNDS ?? 2);
const CASES = Number(process.env.MERGE_CASES ?? 24);
const FIRST_SEED = Number(process.env.MERGE_SEED ?? 1);

const site = useSite(undefined, ROUNDS + 9, { FCM_BOT_LOG_LEVEL: "debug" });

const runsOf = (verb: string) => site.bot.process.log().split(`"args":["${verb}"`).length - 1;

/** How many times some work runs `svn merge`. */
async function mergesIn(work: () => Promise<unknown>) {
  const before = runsOf("merge");
  await work();
  return runsOf("merge") - before;
}

/** A pending merge with conflicts in the text of a, b and c, and one in the tree, at t. */
async function conflicted() {
  const project = await site.project({ a: lines(), b: lines(), c: lines(), t: lines() });
  const path = await project.branch("alice", "x");
  const side = (name: string) => ({ a: lines({ 1: name }), b: lines({ 2: name }), c: lines({ 3: name }) });
  await project.edit(path, { ...side("mine"), t: null });
  await project.edit(project.trunk, { ...side("theirs"), t: "theirs\n" });
  const { confirm } = (await project.ok("alice", "merge")).result;
  const merges = (text: string) => mergesIn(() => project.ok("alice", text));
  return { ...project, path, confirm, merges };
}

test("only the preview and the commit run a merge, and a choice whose order matters", async () => {
  const { ok, merges, path } = await conflicted();
  for (const text of ["conflicts", "conflicts a", "diff", "resolve b --accept mine", "diff"])
    expect(await merges(text), text).toBe(0);
  expect(await merges("resolve t --accept mine"), "a tree conflict").toBe(1);
  expect(await merges("resolve b --accept theirs"), "a choice made again").toBe(1);
  expect(await merges(fenced("resolve a --accept edited", "typed"))).toBe(0);
  expect(await mergesIn(() => Promise.all([ok("alice", "conflicts"), ok("alice", "diff")]))).toBe(0);
  expect(await merges("update")).toBe(1);
  expect(await merges("resolve . --accept theirs")).toBe(0);
  expect(await merges("confirm")).toBe(1);
  const texts = await Promise.all(["a", "b", "c"].map((name) => site.repository.cat(`${path}/${name}`)));
  expect(texts).toEqual(["typed\n", lines({ 2: "theirs" }), lines({ 3: "theirs" })]);
});

test("a refused choice leaves the cached merge as it was", async () => {
  const { ok, say, merges } = await conflicted();
  const before = (await ok("alice", "diff")).text;
  expect((await say("alice", "resolve a t --accept base")).text).toContain("has a tree conflict");
  expect(await merges("conflicts")).toBe(0);
  expect((await ok("alice", "diff")).text).toBe(before);
});

test("two conversations with the same merge do not see each other's choices", async () => {
  const { ok, elsewhere, path } = await conflicted();
  await elsewhere.ok("alice", `merge trunk --into ${path}`);
  await ok("alice", "resolve a --accept theirs");
  const { conflicts, dropped } = (await elsewhere.ok("alice", "resolve b --accept mine")).result;
  expect([conflicts.map(({ path }) => path), dropped]).toEqual([["a", "c", "t"], [{ path: "b", side: "theirs" }]]);
  expect((await ok("alice", "conflicts")).result.conflicts.map(({ path }) => path)).toEqual(["b", "c", "t"]);
});

test("a cached merge that was deleted is made again, once for all who ask at the same time", async () => {
  const { ok, name, confirm } = await conflicted();
  const before = (await ok("alice", "conflicts a")).result;
  rmSync(join(site.bot.directory, "state/cache/work"), { recursive: true, maxRetries: 10 });
  const ask = async (ticket: string) =>
    expect((await site.bot.run("alice", `conflicts a --id ${confirm}`, { ticket, project: name })).result).toEqual(
      before,
    );
  // One more may be tried first, in a clean copy that has gone too.
  expect(await mergesIn(() => Promise.all(["one", "two", "three", "four"].map(ask)))).toBeOneOf([1, 2]);
});

test("three merges are kept, and the one that was used longest ago gives way", async () => {
  const pending = [];
  for (let made = 0; made < 4; made++) pending.push(await conflicted());
  const merges = [];
  for (const each of pending.reverse()) merges.push(await each.merges("conflicts"));
  expect(merges).toEqual([0, 0, 0, 1]);
});

test("a cached merge does not outlive a restore that gives its revisions other contents", async () => {
  const { repository, sandbox } = site;
  const { ok, branch, edit, trunk } = await site.project({ a: lines() });
  await edit(await branch("alice", "x"), { a: "mine\n" });
  const backup = sandbox.folder("backup");
  cpSync(repository.directory, backup, { recursive: true });
  const revision = await edit(trunk, { a: "lost\n" });
  await ok("alice", "merge");
  expect((await ok("alice", "conflicts")).text).toContain("lost");

  rmSync(repository.directory, { recursive: true });
  cpSync(backup, repository.directory, { recursive: true });
  expect(await edit(trunk, { a: "restored\n" })).toBe(revision);
  expect((await ok("alice", "conflicts")).text).toContain("restored");
});

// `update` always merges afresh, and keeps a resolution only if its `inputs` are what it finds.
test.for(Array.from({ length: ROUNDS }, (_, index) => FIRST_SEED + index))(
  "resolving step by step gives what a fresh merge does, with seed %i",
  { timeout: 900_000 },
  async (seed) => {
    const { repository, sandbox } = site;
    const random = seededRandom(seed);
    const at = treeChanger(random, sandbox.folder("texts"));
    const { ok, say, branch, trunk } = await site.project();
    const theirs = Array.from({ length: CASES }, (_, index) => at(`${trunk}/c${index}`));
    const focuses = theirs.map(() => random.pick(FOCUSES));
    const commit = (actions: string[]) => actions.length > 0 && repository.mucc("alice", "Change", ...actions);
    await commit(theirs.flatMap((tree) => tree.plant()));
    const path = await branch("alice", "x");
    for (const trees of [theirs.map((tree, index) => tree.copyTo(`${path}/c${index}`)), theirs]) {
      for (let turn = 0; turn < 3; turn++) await commit(trees.flatMap((tree, index) => tree.alter(focuses[index])));
      await commit(trees.flatMap((tree, index) => (random.chance(0.3) ? tree.change(focuses[index]) : [])));
    }

    let preview = await ok("alice", "merge");
    async function everything() {
      const { changes, conflicts, dropped } = preview.result;
      const shown = await ok("alice", conflicts.length > 0 ? "conflicts ." : "conflicts");
      const { diff } = (await ok("alice", "diff")).result;
      const resolutions = preview.text.match(/Resolved \S+ as [\w-]+/g);
      return { changes, conflicts, dropped, resolutions, shown: shown.result.conflicts, diff };
    }
    async function compareWithFresh() {
      const stepwise = await everything();
      expect(await mergesIn(async () => (preview = await ok("alice", "update")))).toBeGreaterThan(0);
      expect(stepwise).toEqual(await everything());
    }
    let unmerged = 0;
    async function resolve(paths: string[], accept: string) {
      if (paths.length === 0) return;
      const command = `resolve ${[...new Set(paths)].join(" ")} --accept ${accept}`;
      const merges = await mergesIn(async () => {
        const job = await say("alice", accept === "edited" ? fenced(command, "typed") : command);
        if (job.status === "done") preview = job;
        else expect(job.error.code, job.text).toBe("usage");
      });
      if (merges === 0) unmerged++;
    }
    const open = (...kinds: string[]): string[] =>
      preview.result.conflicts.flatMap(({ path, kind }) => (kinds.includes(kind) ? path : []));
    const some = (paths: string[], odds: number) => paths.filter(() => random.chance(odds));

    await ok("alice", "diff");
    for (let turn = 0; turn < 2; turn++) {
      await resolve(open("text").slice(0, 1), "edited");
      for (const accept of ["mine", "theirs", random.pick(["base", "mine-full", "theirs-full"])])
        await resolve(some(open("text", "property"), 0.2), accept);
      await compareWithFresh();
      await resolve(some(open("tree"), turn === 0 ? 0.5 : 1), random.pick(["mine", "theirs"]));
      await ok("alice", "diff");
    }
    if (preview.result.conflicts.length > 0) await resolve(["."], random.pick(["mine", "theirs"]));
    await compareWithFresh();
    expect(unmerged, "steps that ran no merge").toBeGreaterThan(3);
    expect((await say("alice", "confirm")).text).toContain("Committed");
  },
);
