import { afterAll, beforeAll, expect, test } from "vitest";
import { limits } from "../../src/limits.ts";
import { sectionsOfDiff, withoutMergeinfo } from "../../src/patches/mergeinfo-noise.ts";
import { startApache } from "../support/apache.ts";
import { startBot, type TestBot } from "../support/bot.ts";
import { createRepository, lines, type TestRepository } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";

// Odd histories and files, where a preview that runs no merge could differ from `svn merge` in a checkout.
const sandbox = createSandbox();
let repository: TestRepository;
let bot: TestBot;
const taken = { svn: 0, http: 0 };
type Scheme = keyof typeof taken;

beforeAll(async () => {
  repository = await createRepository(sandbox, { threads: true });
  const roots = { svn: repository.svnUrl, http: await startApache(sandbox, repository) };
  const projects = Object.entries(roots).flatMap(([scheme, root]) =>
    Array.from({ length: 30 }, (_, index) => [`${scheme}${index}`, { url: `${root}/${scheme}${index}` }]),
  );
  bot = await startBot(sandbox, { projects: Object.fromEntries(projects) }, { FCM_BOT_LOG_LEVEL: "debug" });
});
afterAll(() => sandbox.close());

type Files = Record<string, string | Buffer>;
const put = (root: string, files: Record<string, string | Buffer | null>, message = "Edit") =>
  repository.commit("alice", message, `/${root}`, files);
const mucc = (...actions: (string | number)[]) => repository.mucc("alice", "Change", ...actions);
const edited = (line: number) => lines({ [line]: "edited" });

async function project(files: Files, scheme: Scheme = "svn") {
  const name = `${scheme}${taken[scheme]++}`;
  const folders = { "/": "", "branches/": "", "branches/dev/": "", "branches/dev/mia/": "", "trunk/": "" };
  const inTrunk = Object.entries(files).map(([path, contents]) => [`trunk/${path}`, contents]);
  const first = await put(name, { ...folders, ...Object.fromEntries(inTrunk) });
  const trunk = `${name}/trunk`;
  const say = (text: string) => bot.run("mia", text, { ticket: name, project: name });
  async function branch(label = "x", from = trunk, revision: number | string = "HEAD") {
    const path = `${name}/branches/dev/mia/${label}`;
    await mucc("cp", revision, from, path);
    return path;
  }

  /** Holds a preview against `svn`, and tells how it was made. */
  async function check(source: string, target: string, options = "--dry-run") {
    const before = bot.process.log().length;
    const { id, result, text } = await say(`merge /${source} --into /${target} ${options}`);
    await expect.poll(() => bot.process.log().slice(before)).toMatch(new RegExp(`${id}.*The job ended`));
    expect(result?.base, text).toBeDefined();
    const predicted = !bot.process.log().slice(before).includes('"args":["merge"');
    const real = await realMerge(result);
    expect(result.conflicts.length > 0, text).toBe(real.conflicted);
    if (real.conflicted) return "conflicts";
    expect(result.changes.map(({ action, path }) => `${action[0].toUpperCase()} ${path}`).sort()).toEqual(real.changes);
    for (const section of real.sections) expect.soft(text).toContain(section.trimEnd());
    expect(text.match(/^Index: /gm)?.length).toBe(real.sections.join("").match(/^Index: /gm)?.length);
    return predicted ? "predicted" : "run";
  }
  return { trunk, first, say, branch, check };
}

async function realMerge({ base, source, target }: Record<string, string>) {
  const copy = await repository.checkout(target);
  const sides = [base, source].map(repository.url);
  const output = await repository.svn(["merge", "--accept=postpone", ...sides, copy]);
  const [summary, diff] = await Promise.all([
    repository.svn(["diff", "--summarize", "--ignore-properties"], copy),
    repository.svn(["diff", "--show-copies-as-adds"], copy),
  ]);
  return {
    conflicted: output.includes("Summary of conflicts"),
    changes: Array.from(summary.matchAll(/^([ADM]).{7}(.*)$/gm), ([, letter, path]) => `${letter} ${path}`).sort(),
    sections: [...sectionsOfDiff(withoutMergeinfo(`${diff}\n`)).values()],
  };
}

const ODD_NAMES = ["a b", "icon@2", "at@", "100%", "%41", "q?#[x]*", "é", "-r", "Case", "case", " pad ", "b\\s", "<&>"];
const odd = (contents: string, folder = "") => Object.fromEntries(ODD_NAMES.map((name) => [folder + name, contents]));
const binary = (last: number) => Buffer.from([0, 1, 2, last]);

test.for(["svn", "http"] as const)("odd names, over %s", async (scheme) => {
  const { trunk, branch, check } = await project({ ...odd("1\n"), "d@1 %/": "", "d@1 %/f": "1\n" }, scheme);
  const path = await branch();
  await put(path, { ...odd("2\n"), "d@1 %/f": "2\n", "d@1 %/new@3": "2\n", "new@HEAD": "2\n" });
  expect(await check(path, trunk)).toBe("predicted");
});

test.for(["svn", "http"] as const)("links, binary, empty and read-only files, over %s", async (scheme) => {
  const files = { link: "link a", gone: "link a", bin: binary(1), old: binary(1), empty: "", void: "", full: "1\n" };
  const { trunk, branch, check } = await project({ ...files, held: "1\n" }, scheme);
  const set = (name: string, value: string, ...paths: string[]) =>
    paths.flatMap((path) => ["propset", name, value, path]);
  await mucc(
    ...set("svn:special", "*", `${trunk}/link`, `${trunk}/gone`),
    ...set("svn:mime-type", "application/octet-stream", `${trunk}/bin`, `${trunk}/old`),
    ...set("svn:needs-lock", "*", `${trunk}/held`),
  );
  const path = await branch();
  await put(path, { link: "link b", bin: binary(2), empty: "1", full: "", held: "2\n", blank: "", "d/": "" });
  await put(path, { gone: null, old: null, void: null, added: "link a", image: binary(3) });
  await mucc(
    ...set("svn:special", "*", `${path}/added`),
    ...set("svn:mime-type", "image/png", `${path}/image`),
    ...set("svn:ignore", "*.o", `${path}/d`),
  );
  expect(await check(path, trunk, "--dry-run --verbose")).toBe("predicted");
});

test.for(["svn", "http"] as const)("an edit that was taken back, over %s", async (scheme) => {
  const { trunk, branch, check } = await project({ a: lines(), b: lines(), c: lines() }, scheme);
  const path = await branch();
  await put(path, { a: edited(1), b: edited(1) });
  await put(path, { a: lines(), c: lines() });
  expect(await check(path, trunk)).toBe("predicted");
});

test.for([
  ["is deleted", null],
  ["has that line edited", lines({ 2: "$Id: a 2 $" })],
  ["has the next line edited", lines({ 2: "$Id: a 1 $", 3: "edited" })],
] as const)("a file that is stored with an expanded keyword %s", async ([, contents]) => {
  const { trunk, branch, check } = await project({ a: lines({ 2: "$Id: a 1 $" }) });
  await mucc("propset", "svn:keywords", "Id", `${trunk}/a`);
  const path = await branch();
  await put(path, { a: contents });
  expect(await check(path, trunk)).not.toBe("predicted");
});

test("siblings, of which one was made from an old revision", async () => {
  const { trunk, first, branch, check } = await project({ a: lines(), b: lines(), c: lines() });
  await put(trunk, { a: edited(1) });
  const [older, newer] = [await branch("older", trunk, first), await branch("newer")];
  await put(older, { b: edited(1) });
  await put(newer, { c: edited(1) });
  expect([await check(older, trunk), await check(trunk, older)]).toEqual(["predicted", "predicted"]);
  expect([await check(older, newer), await check(newer, older)]).toEqual(["predicted", "predicted"]);
});

test("branches of a branch, of which svn merges the later one in two steps", async () => {
  const { branch, check } = await project({ a: lines(), b: lines(), c: lines() });
  const parent = await branch("parent");
  const older = await branch("older", parent);
  await put(parent, { a: edited(1), b: edited(1), "d/": "", "d/e": lines() });
  const newer = await branch("newer", parent);
  await put(newer, { a: null, b: lines(), "d/e": edited(2), "d/f": lines() });
  expect([await check(newer, older), await check(newer, parent)]).toEqual(["predicted", "predicted"]);
});

test("a folder that is copied, edited and then added to", async () => {
  const { trunk, first, branch, check } = await project({ "d/": "", "d/a": lines(), "d/b": lines() });
  const path = await branch();
  await mucc("cp", first, `${trunk}/d`, `${path}/e`, "rm", `${path}/e/b`, "mv", `${path}/d/b`, `${path}/moved`);
  await put(path, { "e/a": edited(1), "e/c": "1\n" });
  expect(await check(path, trunk)).toBe("run");
});

test.for(["svn", "http"] as const)("a lock on a file that would be deleted is named, over %s", async (scheme) => {
  const { trunk, say, branch } = await project({ "é %/": "", "é %/a b": "1\n", other: "1\n" }, scheme);
  const path = await branch();
  await put(path, { "é %/a b": null });
  await repository.svn([
    "lock",
    "--username=bob",
    ...["é %/a b", "other"].map((name) => repository.url(`/${trunk}/${name}`)),
  ]);
  const { result } = await say(`merge /${path} --into /${trunk} --dry-run`);
  expect(result.locks).toMatchObject([{ path: `/${trunk}/é %/a b`, owner: "bob" }]);
});

test("a preview that ran no merge can be landed", async () => {
  const { trunk, say, branch, check } = await project({ a: lines() });
  const path = await branch();
  await put(path, { a: edited(1) });
  expect(await check(path, trunk, "")).toBe("predicted");
  await say("land");
  await expect.poll(() => repository.cat(`/${trunk}/a`), { timeout: 30_000, interval: 300 }).toBe(edited(1));
});

test("confirm refuses a conflict that a large preview could not see, and update shows it", async () => {
  const { trunk, say, branch } = await project({ a: "$Id: a 1 $\n" });
  await mucc("propset", "svn:keywords", "Id", `${trunk}/a`);
  const path = await branch();
  const many = Array.from({ length: limits.previewDiffFiles }, (_, index) => [`new${index}`, "1\n"]);
  const head = await put(path, { a: null, ...Object.fromEntries(many) });
  await say(`merge /${path} --into /${trunk}`);
  expect([(await say("confirm")).error?.code, await repository.head()]).toEqual(["out-of-date", head]);
  expect((await say("update")).result.conflicts).toMatchObject([{ path: "a", kind: "tree" }]);
});

test("a branch from a working copy at mixed revisions", async () => {
  const { trunk, first, check } = await project({ a: lines(), b: lines() });
  const second = await put(trunk, { a: edited(1) });
  const path = trunk.replace("trunk", "branches/dev/mia/mixed");
  await mucc("cp", second, trunk, path, "rm", `${path}/a`, "cp", first, `${trunk}/a`, `${path}/a`);
  await put(trunk, { b: edited(1) });
  expect(await check(trunk, path)).toBe("predicted");
  await put(trunk, { a: lines({ 1: "edited again" }) });
  expect(await check(trunk, path)).toBe("conflicts");
});

test("a branch that was merged, deleted and made again", async () => {
  const { trunk, first, say, branch, check } = await project({ a: lines(), b: lines() });
  const path = await branch();
  await put(path, { a: edited(1) });
  await check(path, trunk, "");
  expect((await say("confirm")).text).toContain("Committed");
  await mucc("rm", path);
  await branch("x", trunk, first);
  await put(path, { b: edited(1) });
  expect(await check(path, trunk)).toBe("predicted");
});

test.for([
  ["an edit", { a: lines({ 1: "edited again" }) }],
  ["a file", { added: "2\n" }],
  ["a folder", { "d/inner": "2\n" }],
] as const)("a typed merge record that claims %s which never came", async ([, later]) => {
  const { trunk, first, branch, check } = await project({ a: lines(), b: lines() });
  const path = await branch();
  const claimed = await put(path, { a: edited(1), added: "1\n", "d/": "" });
  await put(trunk, { b: edited(1) }, `Merged into /${trunk}: /${path}@${claimed} cf. /${trunk}@${first}`);
  await put(path, later);
  expect(await check(path, trunk)).toBe("conflicts");
});

test("a merge that was reversed, then more work, up to a chosen revision", async () => {
  const { trunk, say, branch, check } = await project({ a: lines(), b: lines() });
  const path = await branch();
  await put(path, { a: edited(1) });
  await check(path, trunk, "");
  await say("confirm");
  const copy = await repository.checkout(`/${trunk}`);
  await repository.svn(["merge", `--change=-${await repository.head()}`, "."], copy);
  await repository.svn(["commit", "--username=alice", "-m", "Back out"], copy);
  const chosen = await put(path, { b: edited(1) });
  await put(path, { a: lines({ 1: "edited again" }) });
  expect(await check(path, trunk, `--dry-run --revision ${chosen}`)).toBe("predicted");
  expect(await check(path, trunk)).toBe("conflicts");
});

test("a file that became a folder in the target, behind a merge record", async () => {
  const { trunk, first, branch, check } = await project({ a: lines(), b: lines() });
  const path = await branch();
  const claimed = await put(path, { b: edited(1) });
  const record = `Merged into /${trunk}: /${path}@${claimed} cf. /${trunk}@${first}`;
  await repository.mucc("alice", record, "rm", `${trunk}/a`, "mkdir", `${trunk}/a`);
  await put(path, { a: edited(1) });
  expect(await check(path, trunk)).toBe("conflicts");
});

test.for(["", "/d"])("svn:mergeinfo on '%s' that was typed ahead of the revisions that it names", async (inside) => {
  const { trunk, branch, check } = await project({ a: lines(), "d/": "", "d/c": lines() });
  const path = await branch();
  const blocked = (await repository.head()) + 2;
  await mucc("propset", "svn:mergeinfo", `/${trunk}${inside}:${blocked}`, path + inside);
  await put(trunk, { "d/c": edited(1) });
  await put(trunk, { a: edited(1) });
  expect(await check(trunk, path)).toBe("run");
});

test("a cached merge with odd names shows the diff that a fresh one does", async () => {
  const { trunk, say, branch } = await project(odd("1\n"));
  const path = await branch();
  await put(path, odd("2\n"));
  await put(trunk, odd("3\n"));
  await say(`merge /${path} --into /${trunk}`);
  await say("diff");
  await say("resolve icon@2 at@ %41 é --accept theirs");
  await say("resolve Case --accept mine");
  const { text } = await say("diff");
  expect(text.match(/^\+2$/gm)?.length, text).toBe(ODD_NAMES.length - 1);
  expect(text.match(/^\+<{7}/gm)?.length, text).toBe(ODD_NAMES.length - 5);
  await say("resolve . --accept theirs");
  expect((await say("confirm")).text).toContain("Committed");
  expect([await repository.cat(`/${trunk}/at@`), await repository.cat(`/${trunk}/Case`)]).toEqual(["2\n", "3\n"]);
});
