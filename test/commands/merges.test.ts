import { globSync, writeFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readBranchInfo, readMerge } from "../../bench/read-fcm.ts";
import { lines } from "../support/repository.ts";
import { useSite } from "../support/site.ts";

const site = useSite();

test("the bot and fcm take turns, and each continues from the other's records", async () => {
  const { repository } = site;
  const { ok, land, branch, edit, trunk } = await site.project({ "a.f90": lines({}, 60) });
  const path = await branch("alice", "x");
  const edited: Record<number, string> = {};

  const turns = [
    ["bot", trunk, path],
    ["fcm", path, trunk],
    ["fcm", trunk, path],
    ["bot", path, trunk],
    ["fcm", path, trunk],
    ["bot", trunk, path],
  ] as const;
  for (const [turn, [who, source, target]] of turns.entries()) {
    const text = (await repository.cat(`${source}/a.f90`)).replace(`line ${turn * 8 + 1}\n`, `turn ${turn}\n`);
    edited[turn * 8 + 1] = `turn ${turn}`;
    await edit(source, { "a.f90": text });
    const { result } = await ok("rita", `merge ${source} --into ${target} --dry-run`);
    const cwd = await repository.checkout(target);
    const { all } = await repository.fcm(["merge", "--non-interactive", repository.url(source)], { cwd });
    expect(result).toMatchObject({ ...readMerge(all), conflicts: [] });

    if (who === "bot") await land("mia", `merge ${source} --into ${target}`);
    else await repository.fcm(["commit"], { cwd, input: "y\n" });
    const message = await repository.revprop(await repository.head(), "svn:log");
    expect(message).toBe(`Merged into ${target}: ${result.source} cf. ${result.base}\n`);
    const info = await repository.fcm(["binfo", repository.url(path)]);
    expect((await ok("rita", "binfo x")).result).toEqual(readBranchInfo(info.stdout, repository.fileUrl));
  }
  expect(await repository.cat(`${path}/a.f90`)).toBe(lines(edited, 60));
});

test.for([
  ["--auto-log", (path: string) => ["--auto-log", path]],
  ["--custom, one revision", (path: string, first: number) => ["--custom", "-r", `${first}`, path]],
  ["--custom, a range", (path: string, first: number) => ["--custom", "-r", `${first}:${first + 2}`, path]],
  ["--custom, two sources", (path: string, first: number) => ["--custom", `${path}@${first}`, `${path}@${first + 2}`]],
  ["--reverse", () => ["--reverse"]],
  ["--reverse, a range", (_: string, first: number) => ["--reverse", "-r", `${first + 4}:${first - 1}`]],
] as const)("merge %s commits what fcm would, with fcm's message", async ([, wordsFor]) => {
  const { repository } = site;
  const { ok, land, branch, edit, trunk } = await site.project();
  const path = await branch("alice", "x");
  const first = await edit(path, { "a.f90": lines({ 1: "one" }) }, "First\n\nWith a body");
  await edit(path, { "a.f90": lines({ 1: "one", 10: "ten" }) }, "Second");
  await edit(path, { "new.f90": "new\n" }, "Third");
  await edit(trunk, { "b.f90": lines({ 1: "one" }) });
  await edit(trunk, { "b.f90": lines({ 1: "one", 10: "ten" }) });
  const cwd = await repository.checkout(trunk);
  await repository.fcm(["merge", "--non-interactive", ...wordsFor(repository.url(path), first)], { cwd });
  const theirs = await repository.svn(["diff", "--ignore-properties", "--show-copies-as-adds"], cwd);
  const message = await readFile(join(cwd, "#commit_message#"), "utf8");

  await ok("mia", "switch trunk");
  const revision = await land("mia", `merge ${wordsFor(path, first).join(" ")}`);
  const ours = await repository.svn(["diff", "--ignore-properties", "-c", `${revision}`, repository.url(trunk)]);
  const edits = (diff: string) => diff.match(/^(Index: \w|[+-]\w).*/gm);
  expect(edits(ours)).toEqual(edits(theirs));
  expect(await repository.revprop(revision, "svn:log")).toBe(message.replace(/^--FCM message.*\n|(?<=\n)\n$/g, ""));
});

test("a chosen revision leaves the later ones available, and --auto-log has no empty entries", async () => {
  const { ok, say, land, branch, edit, trunk } = await site.project();
  await branch("alice", "x");
  const silent = await edit(trunk, { "a.f90": "1\n" }, "");
  const chosen = await edit(trunk, { "a.f90": "2\n" }, "Two");
  const later = await edit(trunk, { "a.f90": "3\n" });

  expect((await say("alice", `merge -r ${silent - 1}`)).text).toContain("is not available");
  const revision = await land("alice", `merge -r ${chosen} --auto-log`);
  expect(await site.repository.revprop(revision, "svn:log")).toMatch(
    new RegExp(`@\\d+\\n----\\nr${chosen}:\\n> Two\\n----\\n$`),
  );
  expect((await ok("alice", "binfo")).result.availableFromParent).toEqual([later]);
});

test("says so when there is nothing to merge, or the branches are unrelated", async () => {
  const { ok, say, branch } = await site.project();
  await branch("alice", "parent");
  await branch("alice", "--bob child parent");
  expect((await ok("alice", "merge")).result).toMatchObject({ available: [], confirm: null });
  expect((await say("alice", "merge trunk")).error.code).toBe("unrelated");
});

test("odd names and contents come through byte for byte", async () => {
  const latin1 = (middle: string) => Buffer.from(`caf\xe9\n${lines({ 9: middle })}`, "latin1");
  const crlf = (replaced: Record<number, string>) => lines(replaced).replaceAll("\n", "\r\n");
  const names = ["with space.f90", "a@b.f90", "trailing@", "100%25.f90", "-rf", "météo.f90"];
  const before = {
    ...Object.fromEntries(names.map((name) => [name, lines()])),
    latin1: latin1("old"),
    crlf: crlf({}),
    binary: Buffer.from([0, 1, 2]),
  };
  const after = {
    ...Object.fromEntries(
      names.flatMap((name) => [
        [name, lines({ 3: name })],
        [`new ${name}`, `${name}\n`],
      ]),
    ),
    latin1: latin1("\xfc"),
    crlf: crlf({ 1: "one" }),
    binary: Buffer.from([0, 255, 13, 10]),
  };
  const { ok, branch, edit, trunk } = await site.project(before);
  await edit(await branch("alice", "x"), after);
  await edit(trunk, { crlf: crlf({ 20: "twenty" }) });

  const { result } = await ok("mia", "merge --into trunk");
  expect(result.changes.map(({ path }) => path)).toEqual(Object.keys(after).sort());
  await ok("mia", "confirm");
  for (const [name, contents] of Object.entries({ ...after, crlf: crlf({ 1: "one", 20: "twenty" }) })) {
    expect(await site.repository.bytes(`${trunk}/${name}`), name).toEqual(Buffer.from(contents));
  }
});

test("an edited merge record is seen at once, and stops a confirm that depended on it", async () => {
  const { ok, say, land, branch, edit, trunk, imported } = await site.project();
  await branch("alice", "x");
  const first = await edit(trunk, { "a.f90": lines({ 1: "one" }) });
  const merged = await land("alice", "merge");
  await edit(trunk, { "b.f90": lines({ 1: "one" }) });
  expect((await ok("alice", "merge")).result.base).toBe(`${trunk}@${first}`);

  await site.repository.setRevprop(merged, "svn:log", "Not a merge after all");
  expect((await say("alice", "confirm")).error.code).toBe("out-of-date");
  expect((await ok("alice", "update")).result.base).toBe(`${trunk}@${imported}`);
});

test("a conflict in svn:mergeinfo alone is settled without asking", async () => {
  const { ok, land, branch, edit, trunk } = await site.project();
  const merges = [];
  for (const name of ["a", "b"]) {
    await edit(await branch("alice", name), { [`${name}.f90`]: "work\n" });
    merges.push(await land("mia", "merge --into trunk"));
  }
  const { result } = await ok("mia", `merge --reverse -r ${merges[0]} trunk`);
  expect(result).toMatchObject({ changes: [{ path: "a.f90", action: "modified" }], conflicts: [] });
  await ok("mia", "confirm");
  expect(await site.repository.cat(`${trunk}/a.f90`)).toBe(lines());
});

test("a merge follows no svn:externals", async () => {
  const { repository } = site;
  const { ok, branch, edit, trunk, name } = await site.project();
  await repository.mucc("mia", "Outside", "mkdir", `${name}-secret`);
  await edit(`/${name}-secret`, { "key.txt": "secret\n" });
  const externals = `^/${name}-secret outside\n^/${name}-secret/key.txt key.txt\n`;
  await repository.mucc("mia", "Externals", "propset", "svn:externals", externals, trunk.slice(1));
  const path = await branch("alice", "x");
  await repository.mucc(
    "mia",
    "More",
    "propset",
    "svn:externals",
    `${externals}^/${name}-secret more\n`,
    trunk.slice(1),
  );

  expect((await ok("alice", "merge -v")).result.changes).toEqual([{ path: ".", action: "modified" }]);
  await ok("alice", "confirm");
  expect(await repository.list(path)).toEqual(["a.f90", "b.f90"]);
  expect(globSync("state/cache/work/**/key.txt", { cwd: site.bot.directory })).toEqual([]);
});

test("a damaged working copy is replaced", async () => {
  const { ok, land, branch, edit, trunk } = await site.project();
  const path = await branch("alice", "x");
  await edit(trunk, { "a.f90": "new\n" });
  await ok("alice", "merge");
  const databases = globSync("state/cache/work/*/*/*/.svn/wc.db", { cwd: site.bot.directory });
  expect(databases).not.toEqual([]);
  for (const database of databases) writeFileSync(join(site.bot.directory, database), "not a database");

  await land("alice", "merge");
  expect(await site.repository.cat(`${path}/a.f90`)).toBe("new\n");
});
