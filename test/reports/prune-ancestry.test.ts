import { expect, test } from "vitest";
import { lines } from "../support/repository.ts";
import { useSite } from "../support/site.ts";
import { pruningProject } from "./pruning-project.ts";

const site = useSite(undefined, 8);
const project = pruningProject.bind(undefined, site);

test("work is kept when the branch that had it has gone, and cleared once that one had passed it on", async () => {
  const { ok, land, branch, worked, mucc, states, prune, name } = await project();
  const old = await worked("old");
  await mucc("cp", "HEAD", old, `/${name}/branches/dev/alice/renamed`);
  await mucc("rm", old);
  for (const each of ["lost", "landed"]) {
    const parent = await branch("alice", `${each}_parent -k 1 trunk`);
    await worked(`${each} --bob ${each}_parent`);
    await land("alice", `merge ${each} --into ${each}_parent`);
    if (each === "landed") await land("mia", "merge landed_parent --into trunk");
    await mucc("rm", parent);
  }

  expect(await states()).toEqual({ renamed: "orphaned", lost: "orphaned", landed: "merged" });
  const { cleared, text } = await prune();
  expect(cleared).toEqual(["landed"]);
  expect(text).toMatch(/renamed.*The addition of src\/old \(r\d+\) has not all arrived in trunk/);
  expect((await ok("alice", "branch-delete renamed")).text).toContain("1 revision of unmerged work");
});

test("a restored trunk has only what had landed by then", async () => {
  const { land, branch, worked, mucc, states, prune, trunk } = await project();
  await branch("alice", "untouched");
  await worked("early");
  const earlier = await land("mia", "merge --into trunk");
  await worked("late");
  await land("mia", "merge --into trunk");
  await branch("alice", "last_copy");
  await mucc("rm", trunk, "cp", earlier, trunk, trunk);

  expect(await states()).toEqual({ untouched: "empty", early: "merged", late: "orphaned", last_copy: "orphaned" });
  expect((await prune()).cleared).toEqual(["early", "untouched"]);
});

test("a blocked revision and a reversal in one folder are seen, and a copy's svn:mergeinfo is not work", async () => {
  const { repository } = site;
  const { ok, land, worked, edit, svnMerge, states, prune, trunk, name } = await project();
  const blocked = await worked("blocked");
  await svnMerge(["--record-only", "-c", `${await repository.head()}`, repository.url(blocked)]);
  await edit(blocked, { more: "more\n" });
  await land("mia", "merge --into trunk");
  for (const [words, changed] of [["added"], ["edited", { "src/a": lines({ 3: "three" }) }]] as const) {
    await worked(words, changed);
    const merged = await land("mia", "merge --into trunk");
    await svnMerge(["-c", `-${merged}`, repository.url(`${trunk}/src`), "src"]);
  }
  // Subversion elides the folder's svn:mergeinfo, so in the log this reversal is an edit like any other.
  expect(await repository.svn(["log", "-qv", "-rHEAD", repository.url(trunk)])).toMatch(/paths:\n +M \S+src\/a\n-/);
  const copy = repository.url(`/${name}/branches/dev/alice/copy`);
  await repository.svn(["copy", "-m", "Created", repository.url(trunk), copy]);

  expect(await states()).toMatchObject({ blocked: "unmerged", added: "unmerged", copy: "empty" });
  expect((await prune()).cleared).toEqual(["copy"]);
  expect((await ok("alice", "branch-delete edited")).text).toMatch(/Warning.*src\/a.*taken out again/);
});

test("the plain report sees an edit that was merged back out of one folder or file", async () => {
  const { repository } = site;
  const { land, worked, mucc, svnMerge, states, prune, trunk } = await project({
    "doc/": "",
    "doc/c": lines(),
    "lib/": "",
    "lib/d": lines(),
  });
  for (const [words, file, part] of [
    ["folder", "src/a", "src"],
    ["file", "doc/c", "doc/c"],
  ] as const) {
    const path = await worked(words, { [file]: lines({ 3: "three" }) });
    const revision = await repository.head();
    await land("mia", "merge --into trunk");
    await svnMerge(["-c", `-${revision}`, repository.url(`${path}/${part}`), part]);
  }
  await worked("stays", { "lib/d": lines({ 3: "three" }) });
  await land("mia", "merge --into trunk");
  await mucc("propset", "svn:ignore", "*.o", `${trunk}/lib`, "propset", "owner", "alice", `${trunk}/lib/d`);
  await svnMerge([repository.url(`${await worked("other", { "lib/d": lines({ 3: "better" }) })}/lib`), "lib"]);

  expect(await states()).toMatchObject({ folder: "unmerged", file: "unmerged", stays: "merged" });
  expect((await prune()).cleared).toEqual(["other", "stays"]);
});
