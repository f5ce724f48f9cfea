import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { type Random, seededRandom } from "../../bench/random.ts";
import { limits } from "../../src/limits.ts";
import { startBot, type TestBot } from "../support/bot.ts";
import { createRepository, lines, type TestRepository } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";

// A clean merge is previewed with no working copy. Each such preview is held against `svn merge` in a checkout.
const ROUNDS = Number(process.env.PREDICT_ROUNDS ?? 2);
const MERGES = Number(process.env.PREDICT_MERGES ?? 14);
const FIRST_SEED = Number(process.env.PREDICT_SEED ?? 1);

const sandbox = createSandbox();
let repository: TestRepository;
let bot: TestBot;
let taken = 0;
const counts = { predicted: 0, "run, and clean": 0, "run, with conflicts": 0 };

beforeAll(async () => {
  repository = await createRepository(sandbox, { threads: true });
  const names = Array.from({ length: ROUNDS + 20 }, (_, index) => `p${index + 1}`);
  const projects = Object.fromEntries(names.map((name) => [name, { url: `${repository.svnUrl}/${name}` }]));
  bot = await startBot(sandbox, { projects }, { FCM_BOT_LOG_LEVEL: "debug" });
});
afterAll(async () => {
  if (process.env.PREDICT_ROUNDS) console.log(counts);
  await sandbox.close();
});

async function project(files: Record<string, string>) {
  const name = `p${++taken}`;
  const trunk = `/${name}/trunk`;
  await repository.createProject(`/${name}`, files);
  const say = (text: string) => bot.run("mia", text, { ticket: name, project: name });
  const branch = async (words: string): Promise<string> =>
    (await say(`branch-create --rev-flag none ${words}`)).result.branch;
  async function preview(source: string, target: string) {
    const before = bot.process.log().length;
    const job = await say(`merge ${source} --into ${target}`);
    // The log comes down a pipe, so the job's last line shows that the rest has arrived.
    await expect.poll(() => bot.process.log().slice(before)).toMatch(new RegExp(`${job.id}.*The job ended`));
    return { ...job, predicted: !bot.process.log().slice(before).includes('"args":["merge"') };
  }
  return { trunk, say, branch, preview };
}

const put = (root: string, files: Record<string, string | null>) => repository.commit("alice", "Edit", root, files);
const mucc = (...actions: (string | number)[]) => repository.mucc("alice", "Change", ...actions);

/** What `svn` does, given the places that a preview names. */
async function realMerge({ base, source, target }: Record<string, string>) {
  const copy = await repository.checkout(target);
  await repository.svn(["merge", "--accept=postpone", repository.url(base), repository.url(source), copy]);
  const status = await repository.svn(["status"], copy);
  const summary = await repository.svn(["diff", "--summarize", "--notice-ancestry", "--ignore-properties"], copy);
  const diff = await repository.svn(["diff", "--show-copies-as-adds", "--ignore-properties"], copy);
  const actions = { A: "added", D: "deleted", M: "modified" };
  const changes = Array.from(summary.matchAll(/^([ADM]).{7}(.*)$/gm), ([, letter, path]) => ({
    path,
    action: actions[letter],
  }));
  return { conflicted: status.includes("Summary of conflicts"), changes, diff };
}

const sorted = (changes: { path: string }[]) => changes.toSorted((a, b) => (a.path < b.path ? -1 : 1));
const editedLines = (diff: string) => diff.match(/^[-+]line.*$/gm)?.sort() ?? [];

async function expectAsSvnMerges({ result, text }: { result; text: string }) {
  const real = await realMerge(result);
  expect([real.conflicted, sorted(real.changes)], text).toEqual([false, result.changes]);
  const isShown = real.changes.length <= limits.previewDiffFiles;
  expect(editedLines(text), text).toEqual(isShown ? editedLines(real.diff) : []);
}

/** One commit that a person might make with `svn`. */
async function change(random: Random, root: string, other: string) {
  const entries = await repository.list(root);
  const [files, folders] = [
    entries.filter((each) => !each.endsWith("/")),
    entries.filter((each) => each.endsWith("/")),
  ];
  const [file, folder] = [random.pick(files), random.pick(folders)];
  const at = (path: string) => `${root}/${path}`.slice(1).replace(/\/$/, "");
  const fresh = `${folder}n${random.below(12)}`;
  const isFree = !entries.some((each) => each === fresh || each === `${fresh}/`);
  const edit = () => put(root, { [file]: lines({ [1 + random.below(9)]: `line, edited ${random.below(3)}` }) });
  async function pick(inside: string, ...options: string[]) {
    const log = await repository.svn(["log", "--quiet", "--limit=3", repository.url(other)]);
    const revision = random.pick(Array.from(log.matchAll(/^r(\d+)/gm), ([, number]) => number));
    const copy = await repository.checkout(root);
    const args = ["merge", "--accept=postpone", ...options, `-c${revision}`, repository.url(`${other}/${inside}`)];
    const output = await repository.svn([...args, join(copy, inside)]).catch(() => "conflicts");
    if (!output.includes("conflicts")) await repository.svn(["commit", "--username=alice", "-m", "Pick", copy]);
  }
  async function andBack() {
    const before = await repository.cat(`${root}/${file}`);
    await edit();
    await put(root, { [file]: before });
  }
  async function restore() {
    const revision = await mucc("rm", at(file));
    await mucc("cp", revision - 1, at(file), at(file));
  }
  const usual = [
    edit,
    edit,
    edit,
    () => isFree && put(root, { [fresh]: lines() }),
    () => isFree && put(root, { [`${fresh}/`]: "", [`${fresh}/inner`]: lines(), [`${fresh}/empty`]: "" }),
    () => isFree && mucc("mv", at(file), at(fresh)),
    () => put(root, { [file]: null }),
  ];
  const odd = [
    andBack,
    restore,
    () => folders.length > 4 && put(root, { [folder.slice(0, -1)]: null }),
    () => put(root, { [file]: null }).then(() => put(root, { [file]: lines() })),
    () => mucc("propset", "owner", `${random.below(3)}`, at(random.pick([file, folder, ""]))),
    () => pick(""),
    () => pick(folder),
    () => pick("", "--record-only"),
    () => pick(folder, "--record-only"),
  ];
  await random.pick(random.chance(0.75) ? usual : odd)();
}

test.for(Array.from({ length: ROUNDS }, (_, index) => FIRST_SEED + index))(
  "a preview that runs no merge agrees with svn, with seed %i",
  { timeout: 900_000 },
  async (seed) => {
    const random = seededRandom(seed);
    const folders = ["a/", "b/", "b/s/", "c/", "d/", "e/", "f/", "g/"];
    const names = folders.flatMap((folder) => ["", "x", "y", "z"].map((name) => folder + name));
    const { trunk, say, branch, preview } = await project(Object.fromEntries(names.map((name) => [name, lines()])));
    const places = [trunk, trunk, await branch("one"), await branch("two")];
    const before = counts.predicted;

    for (let turn = 0; turn < MERGES; turn++) {
      const source = random.pick(places);
      const target = random.pick(places.filter((each) => each !== source));
      for (const odds of [1, 0.5]) if (random.chance(odds)) await change(random, source, target);
      if (random.chance(0.7)) await change(random, target, source);

      let job = await preview(source, target);
      if (!job.result?.confirm) continue;
      counts[
        job.predicted ? "predicted" : job.result.conflicts.length > 0 ? "run, with conflicts" : "run, and clean"
      ]++;
      if (job.predicted) {
        await expectAsSvnMerges(job);
        expect((await say("confirm")).text).toContain("Committed");
        continue;
      }
      for (let tries = 0; tries < 5 && job.result?.conflicts.length > 0; tries++)
        job = await say("resolve . --accept theirs");
      if ((await say("confirm")).status !== "done") await say("revert");
    }
    expect(counts.predicted).toBeGreaterThan(before);
  },
);

test("the usual merges run no svn merge, before and after a sync", async () => {
  const { trunk, say, branch, preview } = await project({ a: lines(), b: lines(), "d/": "", "d/c": lines() });
  const path = await branch("x");
  for (const round of [1, 2]) {
    await put(trunk, { a: lines({ 1: `line of the trunk ${round}` }) });
    await put(path, { b: lines({ 1: `line of the branch ${round}` }), [`d/new${round}`]: lines() });
    for (const [source, target] of [
      [trunk, path],
      [path, trunk],
    ]) {
      const job = await preview(source, target);
      expect([job.predicted, job.text]).toEqual([true, expect.stringContaining("(working copy)")]);
      await expectAsSvnMerges(job);
      expect((await say("confirm")).status).toBe("done");
    }
  }
});

test.for(["", "d", "d/c"])("a revision that the svn:mergeinfo of '%s' has blocked is left out", async (inside) => {
  const { trunk, branch, preview } = await project({ a: lines(), "d/": "", "d/c": lines() });
  const path = await branch("x");
  const blocked = await put(trunk, { "d/c": lines({ 1: "line to block" }) });
  await put(trunk, { a: lines({ 1: "line to merge" }) });
  await mucc("propset", "svn:mergeinfo", `${join(trunk, inside)}:${blocked}`, join(path, inside).slice(1));
  const job = await preview(trunk, path);
  expect(job.result.changes).toEqual([{ path: "a", action: "modified" }]);
  await expectAsSvnMerges(job);
});

test.for([
  ["CRLF under svn:eol-style", "svn:eol-style", "native", (text: string) => text.replaceAll("\n", "\r\n")],
  ["an expanded keyword", "svn:keywords", "Id", (text: string) => text.replace("line 2", "$Id: a 1 $")],
] as const)("a file that is stored with %s gets svn's answer", async ([, name, value, store]) => {
  const { trunk, branch, preview } = await project({ a: store(lines()) });
  await mucc("propset", name, value, `${trunk}/a`.slice(1));
  const path = await branch("x");
  await put(trunk, { a: store(lines({ 1: "line of the trunk" })) });
  const { result } = await preview(trunk, path);
  expect(result.conflicts.length > 0).toBe((await realMerge(result)).conflicted);
});

test("a lock is named, among files in many folders", async () => {
  const names = Array.from({ length: 9 }, (_, index) => `d${index}/f[${index}]*é`);
  const all = (text: string) => Object.fromEntries(names.map((name) => [name, text]));
  const { trunk, branch, preview } = await project({
    ...Object.fromEntries(names.map((name) => [name.slice(0, 3), ""])),
    ...all("1\n"),
  });
  const path = await branch("x");
  await put(path, all("2\n"));
  await repository.svn(["lock", "--username=bob", repository.url(`${trunk}/${names[4]}`)]);
  const { predicted, result } = await preview(path, trunk);
  expect([predicted, result.locks]).toMatchObject([true, [{ path: `${trunk}/${names[4]}`, owner: "bob" }]]);
});

test("a file that the server hides in the target alone is not promised", async () => {
  const { trunk, branch, preview } = await project({ a: "1\n", b: "1\n" });
  const path = await branch("x");
  writeFileSync(join(repository.directory, "conf/authz"), `[/]\n* = rw\n[${path}/a]\n* =\n`);
  appendFileSync(join(repository.directory, "conf/svnserve.conf"), "authz-db = authz\n");
  await put(trunk, { a: "2\n", b: "2\n" });
  expect((await preview(trunk, path)).text).toContain("Subversion skipped a,");
});
