import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "smol-toml";
import { expect, test } from "vitest";
import { runProgram, SECRETS, startProcess } from "../support/bot.ts";
import { lines } from "../support/repository.ts";
import { freePort } from "../support/sandbox.ts";
import { inCheckout } from "./by-hand.ts";
import { usePlainSite } from "./plain-site.ts";

const site = usePlainSite(22, { p20: { style: "fcm" }, p21: { releases: ["lts-*", "stable", "old/*"] } });
const { copy, mergeByHand } = site;
const pathsIn = ({ result }) => result.changes.map(({ path }) => path);

const runIn = (project: string) => (user: string, text: string) => site.bot.run(user, text, { project });

test("an FCM project keeps its ways, and names the key if it has copies that it cannot see", async () => {
  const ok = runIn("p20");
  await site.repository.createProject("/p20", { "a.c": "a\n" });
  expect((await ok("alice", "branch-create x --rev-flag none")).result.branch).toBe("/p20/branches/dev/alice/x");
  expect((await ok("alice", "branch-list")).text).not.toContain("style");
  await copy("bob", "/p20/trunk", "/p20/branches/feature-x");
  const doctor = await runProgram(["doctor", "--config", site.bot.configFile], { env: SECRETS });
  for (const text of [(await ok("alice", "branch-list")).text, (await ok("alice", "stale")).text, doctor.stdout]) {
    expect(text).toMatch(/1 copy that FCM's layout cannot see: feature-x\..*style = "svn" in \[projects\.p20\]/);
  }
});

test("releases replaces the default names", async () => {
  const say = runIn("p21");
  await site.repository.createProject("/p21", { "a.c": "a\n" });
  expect((await say("alice", "branch-create 1.0.x")).status).toBe("done");
  expect((await say("alice", "branch-create lts-a")).error.code).toBe("forbidden");

  // Nor can a developer make one by way of a file, or of a folder of branches.
  await say("alice", "branch-create feature/x");
  for (const words of [
    "--parents /p21/trunk/a.c /p21/branches/stable/a.c",
    "/p21/branches/feature /p21/branches/old",
  ]) {
    const { confirm } = (await say("alice", `copy ${words}`)).result;
    expect((await say("alice", `confirm ${confirm}`)).text, words).toContain("marks it as a release branch");
    await say("alice", `revert ${confirm}`);
  }
});

test("branches are found at any depth, with their makers, and init finds the style", async () => {
  const { repository } = site;
  const { name, trunk, ok, say } = await site.project();
  const top = `/${name}/branches`;
  await copy("bob", trunk, `${top}/x`);
  await copy("bob", trunk, `${top}/x/trunk`);
  await copy("mia", trunk, `/${name}/tags/releases/1.0`);
  await copy("alice", `/${name}/tags/releases/1.0`, `${top}/a/b/c/d`);
  await repository.commit("mia", "Folders", top, {
    "empty/": "",
    "vendor/": "",
    "team/": "",
    "team/README": "Ours\n",
    README: "All\n",
  });
  await repository.commit("bob", "Import", `${top}/vendor`, { "src/": "", "src/z.c": "z\n" });
  await copy("alice", `${top}/x`, `${top}/team/y`);
  await repository.mucc("alice", "Rename", "mv", `${top}/a`.slice(1), `${top}/old`.slice(1));

  const owners = { "old/b/c/d": "alice", "team/y": "alice", vendor: "mia", x: "bob" };
  const branches = Object.entries(owners).map(([leaf, owner]) => ({ path: `${top}/${leaf}`, owner }));
  expect((await ok("rita", "branch-list")).result).toEqual({ branches });
  expect((await ok("rita", "branch-info y")).result.parent).toMatch(`${top}/x@`);
  for (const leaf of ["x", "x/inner", "team"])
    expect((await say("alice", `branch-create ${leaf}`)).error.code).toBe("exists");
  for (const leaf of ["team", "README", "x"]) {
    await ok("alice", `delete ${top}/${leaf}`);
    expect((await say("alice", "confirm")).error.code).toBe("forbidden");
    await ok("alice", "revert");
  }

  const cwd = site.sandbox.folder("init");
  await runProgram(["init", `${repository.svnUrl}/${name}`], { cwd, env: SECRETS });
  const written = parse(readFileSync(join(cwd, "fcm-bot.toml"), "utf8"));
  expect(written.projects).toEqual({ [name]: { url: `${repository.svnUrl}/${name}`, style: "svn" } });
  expect(Object.keys(written.users)).toEqual(["alice", "bob", "mia"]);

  const FCM_BOT_LISTEN = `127.0.0.1:${await freePort()}`;
  const serve = ["serve", "--config", join(cwd, "fcm-bot.toml")];
  const bot = await startProcess(site.sandbox, serve, { FCM_BOT_LISTEN }, "is listening");
  const made = await runProgram(["run", "--as", "bob", "branch-create", "z"], { cwd, env: { FCM_BOT_LISTEN } });
  await bot.stop();
  expect(made.all).toContain(`svn checkout ${repository.svnUrl}${top}/z`);
});

test("a new branch has the name given, and replies show svn lines", async () => {
  const { name, trunk, ok, say, edit } = await site.project();
  const url = `${site.repository.svnUrl}/${name}`;
  expect((await ok("alice", "branch-list")).text).toContain("To create one");
  const made = await ok("alice", "branch-create feature/x");
  expect(made.result.branch).toBe(`/${name}/branches/feature/x`);
  expect(made.text).toContain(`svn checkout ${url}/branches/feature/x`);
  const edited = await edit(made.result.branch, { "a.f90": "new\n" });
  await ok("alice", "branch-create y feature/x");
  expect((await ok("alice", "branch-info")).result.parent).toBe(`${made.result.branch}@${edited}`);
  const later = await edit(trunk, { "b.f90": "new\n" });
  const merged = await mergeByHand(`/${name}/branches/y`, [`^${trunk}`]);
  expect((await ok("alice", "branch-info --show-other")).text).toContain(`r${merged}: Merged ${trunk}@${later}`);
  expect((await say("alice", `checkout fcm:${name}_tr`)).text).toContain(`svn checkout ${url}/trunk`);
  expect((await say("alice", "help checkout")).text).toContain("svn checkout");
  for (const words of ["../z", "trunk", "/", "z --type share", "'a b'"])
    expect((await say("alice", `branch-create ${words}`)).error?.code, words).toBe("usage");
});

test("only maintainers write release branches, which are never stale", async () => {
  const { name, trunk, ok, say, edit } = await site.project();
  for (const leaf of ["1.0.x", "v2.3", "release-4", "releases/spring", "stable/a", "fix-1234", "release-notes"])
    await copy("alice", trunk, `/${name}/branches/${leaf}`);
  const { branches } = (await ok("alice", "stale --days 0")).result;
  expect(branches.map((each) => each.name).sort()).toEqual(["fix-1234", "release-notes"]);
  await edit(trunk, { "a.f90": "fixed\n" });
  const { confirm } = (await ok("alice", "merge trunk --into 1.0.x")).result;
  expect((await say("alice", "confirm")).text).toContain("release branch");
  await ok("mia", `confirm ${confirm}`);
});

test("merges by people and by the bot show in branch-info, the timeline and the reports", async () => {
  const { name, trunk, ok, edit, land, branch } = await site.project();
  const [other, path] = [await branch("bob", "other"), await branch("alice", "x")];
  const work = await edit(path, { "a.f90": lines({ 1: "mine" }) });
  await edit(other, { "a.f90": lines({ 1: "bob's" }) });
  const first = await edit(trunk, { "b.f90": lines({ 1: "first" }) });
  const synced = await mergeByHand(path, [`^${trunk}`]);
  const second = await edit(trunk, { "b.f90": lines({ 1: "second" }) });
  expect((await ok("alice", "branch-info")).result).toMatchObject({
    lastMergeFromParent: { revision: synced, source: `${trunk}@${first}`, base: null },
    lastMergeIntoParent: null,
    availableFromParent: [second],
    availableIntoParent: [synced, work],
  });
  expect((await ok("alice", "branch-diff")).result).toMatchObject({
    base: `${trunk}@${first}`,
    changes: [{ path: "a.f90" }],
  });
  expect((await ok("alice", "overlaps --check")).result.branches).toMatchObject([
    { path: other, conflicts: [{ path: "a.f90", kind: "text" }] },
  ]);

  expect((await ok("mia", "merge x --into trunk --dry-run")).result.base).toBeNull();
  const landed = await land("mia", "merge x --into trunk");
  expect((await ok("alice", "branch-info -av")).result.graph.merges).toMatchObject([
    { revision: landed, source: `${path}@${synced}`, target: trunk },
    { revision: synced, target: path },
  ]);
  const { text } = await ok("alice", "timeline");
  expect(text).toContain(`bob merged trunk into x in r${synced}`);
  expect(text).toContain(`mia merged x into trunk in r${landed}`);
  expect((await ok("mia", "stale --days 0")).result.branches).toMatchObject([
    { name: "x", state: "merged" },
    { name: "other", state: "unmerged", behind: 3 },
  ]);
  await land("mia", "stale --days 0 --prune");
  expect(await site.repository.svn(["list", site.repository.url(`/${name}/branches`)])).toBe("other/");
});

test("branch-diff leaves out what was picked or blocked", async () => {
  const { trunk, ok, edit, branch } = await site.project({
    "a.c": lines(),
    "b.c": lines(),
    "c.c": lines(),
    "d.c": lines(),
  });
  const path = await branch("alice", "x");
  await edit(path, { "a.c": lines({ 1: "mine" }) });
  const blocked = await edit(trunk, { "c.c": lines({ 1: "blocked" }) });
  await edit(trunk, { "d.c": lines({ 1: "not yet" }) });
  const picked = await edit(trunk, { "a.c": lines({ 20: "picked" }), "b.c": lines({ 1: "picked" }) });
  await mergeByHand(path, ["--record-only", `-c${blocked}`, `^${trunk}`]);
  await mergeByHand(path, [`-c${picked}`, `^${trunk}`]);
  const job = await ok("alice", "branch-diff");
  expect(pathsIn(job)).toEqual(["a.c"]);
  expect(job.result.diff).toMatch(/^Index: a\.c\n/);
  expect(job.result.diff.match(/^[+-][^+-].*/gm)).toEqual(["-line 1", "+mine"]);

  await edit(path, { "d.c": lines({ 1: "mine" }) });
  for (const file of ["a.c", "d.c"]) {
    const { diff } = (await ok("alice", `branch-diff ${path}/${file}`)).result;
    expect(diff.match(/^[+-][^+-].*/gm)).toEqual(["-line 1", "+mine"]);
  }
});

test("a merge that svn stops part of the way goes on once it is resolved, and keeps out a blocked revision", async () => {
  const { trunk, ok, say, edit, branch } = await site.project();
  const path = await branch("alice", "x");
  await edit(path, { "a.f90": lines({ 1: "mine", 20: "mine" }) });
  await edit(trunk, { "a.f90": lines({ 1: "early" }) });
  const blocked = await edit(trunk, { "b.f90": "blocked\n" });
  await edit(trunk, { "a.f90": lines({ 1: "early", 20: "late" }), "c.f90": "new\n" });
  await mergeByHand(path, ["--record-only", `-c${blocked}`, `^${trunk}`]);

  expect((await ok("alice", "merge")).text).toContain("Subversion stopped at these conflicts");
  expect((await ok("alice", "resolve a.f90 --accept theirs")).result.conflicts).toEqual([
    { path: "a.f90", kind: "text" },
  ]);
  expect((await ok("alice", "conflicts")).text).toContain("late");
  expect(pathsIn(await ok("alice", "resolve a.f90 --accept mine"))).toEqual(["a.f90", "c.f90"]);
  await edit(path, { "d.f90": "meanwhile\n" });
  expect((await say("alice", "confirm")).error.code).toBe("out-of-date");
  expect((await ok("alice", "update")).result.conflicts).toEqual([]);
  await ok("alice", "confirm");
  expect(await site.repository.cat(`${path}/a.f90`)).toBe(lines({ 1: "early", 20: "mine" }));
  expect(await site.repository.cat(`${path}/b.f90`)).toBe(lines());
  expect((await ok("alice", "merge")).result).toMatchObject({ available: [], confirm: null });
});

test("a merge that svn can never finish is refused, with a way round that works", async () => {
  const { trunk, ok, say, edit, branch, land } = await site.project({ "lib/": "", "lib/a.c": lines(), "b.c": lines() });
  const [other, path] = [await branch("bob", "other"), await branch("alice", "x")];
  const picked = await edit(other, { "lib/a.c": lines({ 1: "picked" }) });
  await mergeByHand(trunk, [`-c${picked}`, `^${other}/lib`, "lib"]);
  await mergeByHand(path, [`^${trunk}`]);
  const elided = await site.repository.mucc("bob", "Tidy", "propdel", "svn:mergeinfo", `${trunk}/lib`.slice(1));
  const blocked = await edit(trunk, { "b.c": "blocked\n" });
  await edit(trunk, { "lib/a.c": lines({ 1: "picked", 20: "late" }) });
  await mergeByHand(path, ["--record-only", `-c${blocked}`, `^${trunk}`]);

  const { text } = await say("alice", "merge");
  expect(text).toContain("svn:mergeinfo of lib");
  const [remedy = ""] = new RegExp(`merge --change \\S*${elided} SOURCE/lib --into TARGET/lib`).exec(text) ?? [];
  await land("alice", remedy.replace("SOURCE", trunk).replace("TARGET", path));
  await ok("alice", "merge");
  await ok("alice", "confirm");
  expect(await site.repository.cat(`${path}/lib/a.c`)).toBe(lines({ 1: "picked", 20: "late" }));
});

test("undoing two merged revisions is recorded on a folder with its own svn:mergeinfo, as in one run of svn", async () => {
  const { trunk, edit, branch, land } = await site.project({ "lib/": "", "lib/a.c": lines(), "b.c": lines() });
  const [other, path] = [await branch("bob", "other"), await branch("alice", "x")];
  await mergeByHand(path, [`-c${await edit(other, { "lib/c.c": "new\n" })}`, `^${other}/lib`, "lib"]);
  const [outside, inside] = [await edit(trunk, { "b.c": "b\n" }), await edit(trunk, { "lib/a.c": "a\n" })];
  await mergeByHand(path, [`^${trunk}`]);
  const change = `--change=-${inside},-${outside}`;
  const expected = await inCheckout(site.repository, path, (copy) =>
    copy.merge([change, `^${trunk}`, "."]).then(copy.tree),
  );
  await land("alice", `merge ${change} trunk`);
  expect(await inCheckout(site.repository, path, (copy) => copy.tree())).toEqual(expected);
});

test("edits follow a rename through a sync and a reintegration", async () => {
  const { repository } = site;
  const { trunk, ok, edit, branch, land } = await site.project();
  const path = await branch("alice", "x");
  await edit(path, { "a.f90": lines({ 1: "mine" }) });
  await repository.mucc("bob", "Rename", "mv", `${trunk}/a.f90`.slice(1), `${trunk}/z.f90`.slice(1));
  await ok("alice", "merge");
  await land("alice", "resolve a.f90 --accept rename");
  await edit(trunk, { "b.f90": lines({ 1: "theirs" }) });
  await repository.mucc("alice", "Rename", "mv", `${path}/b.f90`.slice(1), `${path}/y.f90`.slice(1));
  await ok("mia", "merge x --into trunk");
  await land("mia", "resolve b.f90 --accept rename");
  expect(await repository.list(trunk)).toEqual(["y.f90", "z.f90"]);
  expect(await repository.cat(`${trunk}/y.f90`)).toBe(lines({ 1: "theirs" }));
  expect(await repository.cat(`${trunk}/z.f90`)).toBe(lines({ 1: "mine" }));
});

test("a branch may be a copy of any folder, or change a property as it is made", async () => {
  const { mucc } = site.repository;
  const { name, trunk, ok, edit } = await site.project({ "lib/": "", "lib/a.c": lines() });
  const top = `${name}/branches`;
  const folders = ["mkdir", top, "mkdir", `${name}/attic`];
  const made = await mucc(
    "bob",
    "Copy",
    ...folders,
    "cp",
    "HEAD",
    trunk.slice(1),
    `${top}/x`,
    "propset",
    "note",
    "new",
    `${top}/x/lib`,
  );
  expect((await ok("rita", "branch-info x")).result.availableIntoParent).toEqual([made]);

  await copy("bob", `/${top}/x`, `/${name}/attic/x`);
  await copy("bob", `/${name}/attic`, `/${top}/restored`);
  await copy("bob", `${trunk}/lib`, `/${top}/part`);
  await edit(`/${top}/part`, { "b.c": "new\n" });
  const { branches } = (await ok("rita", "branch-list")).result;
  expect(branches.map(({ path }) => path)).toEqual(["part", "restored", "x"].map((leaf) => `/${top}/${leaf}`));
  const job = await ok("rita", "branch-diff part");
  expect(pathsIn(job)).toEqual(["b.c"]);
  expect(job.text).toContain("compared with how it began");
});

test("a renamed branch still merges from the branch that it was made from", async () => {
  const { name, trunk, ok, edit, branch } = await site.project();
  const path = await branch("alice", "x");
  await site.repository.mucc("alice", "Rename", "mv", path.slice(1), `${name}/branches/y`);
  const news = await edit(trunk, { "b.f90": lines({ 1: "news" }) });
  await ok("alice", "switch y");
  const preview = await ok("alice", "merge");
  expect([preview.result.available, pathsIn(preview)]).toEqual([[news], ["b.f90"]]);
});

test("a project that was moved keeps its branches", async () => {
  const { repository } = site;
  await repository.createProject("/before", { "a.c": "a\n" });
  await copy("bob", "/before/trunk", "/before/branches/x");
  await repository.commit("bob", "Work", "/before/branches/x", { "p/": "", "p/q/": "", "p/q/b.c": "b\n" });
  await repository.mucc("bob", "Move", "mv", "before", "p22");
  const run = (text: string) => site.bot.run("mia", text, { project: "p22" });
  expect((await run("branch-list")).result.branches).toEqual([{ path: "/p22/branches/x", owner: "bob" }]);
  expect(pathsIn(await run("branch-diff x"))).toEqual(["p", "p/q", "p/q/b.c"]);
  expect(pathsIn(await run("merge x --into trunk"))).toEqual(["p", "p/q", "p/q/b.c"]);
});
