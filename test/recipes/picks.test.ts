import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { seededRandom } from "../../bench/random.ts";
import { readBranchInfo } from "../../bench/read-fcm.ts";
import { limits } from "../../src/limits.ts";
import { lines } from "../support/repository.ts";
import { STYLES, useBothStyles } from "./both-styles.ts";

const site = useBothStyles();

async function branchWithWork(style: (typeof STYLES)[number], commits = 3) {
  const project = await site.projectIn(style, { "a.f90": lines({}, 60), "b.f90": lines() });
  const path = await project.branch("alice", "x");
  const work = [];
  for (let index = 0; index < commits; index++) {
    const file = index % 3 === 2 ? `new${index}.f90` : "a.f90";
    work.push(await project.write(path, file, index * 8 + 1, `fix ${index}`));
  }
  return { ...project, path, work };
}

test.for(STYLES)("%s: random picks, blocks and reversals commit what svn merge gives", async (style) => {
  const { repository } = site;
  const { ok, path, trunk, work } = await branchWithWork(style, 6);
  const random = seededRandom(Number(process.env.PICK_SEED ?? 1) + style.charCodeAt(0));
  const item = () => {
    const [one, other] = [random.pick(work), random.pick(work)];
    return random.pick([`${one}`, `${one}`, `-${one}`, `${one}-${other}`]);
  };
  let commits = 0;
  for (let round = Number(process.env.PICK_ROUNDS ?? 8); round > 0; round--) {
    const change = [...new Set(random.pick([[item()], [item(), item()]]))].join(",");
    const flags = random.pick([[], [], [], ["--record-only"]]);
    const cwd = await site.svnMerge(trunk, `--change=${change}`, ...flags, repository.url(path)).catch(() => undefined);
    const status = cwd === undefined ? "C" : await repository.svn(["status"], cwd);
    const { result } = await ok("mia", `merge -c ${change} ${flags.join(" ")} --into trunk`);
    expect(result.conflicts.length > 0, change).toBe(/^.{0,6}C/m.test(status));
    if (result.conflicts.length > 0) continue;
    if (result.confirm) commits += Number(Boolean(await ok("mia", "confirm")));
    expect(await site.treeAt(trunk), `${change} ${flags}`).toEqual(await site.treeOf(cwd));

    const show = random.pick(["eligible", "merged"]);
    const listed = await repository.svn(["mergeinfo", "--show-revs", show, ...[path, trunk].map(repository.url)]);
    const revisions = (listed.match(/\d+/g) ?? []).map(Number).reverse();
    expect((await ok("rita", `mergeinfo x trunk --show-revs ${show}`)).result).toEqual({ revisions });
  }
  expect(commits).toBeGreaterThan(2);
});

test("a pick has the record that fcm writes, quotes the message, and leaves fcm's tracking alone", async () => {
  const { repository } = site;
  const { ok, land, edit, path, trunk, work } = await branchWithWork("fcm");
  const fake = `Merged into ${trunk}: ${path}@${work[2]} cf. ${trunk}@1`;
  const fix = await edit(path, { "b.f90": lines({ 1: "one" }) }, `Fix b\n${fake}`);
  const cwd = await repository.checkout(trunk);
  await repository.fcm(["merge", "--non-interactive", "--custom", "-r", `${fix}`, repository.url(path)], { cwd });
  const record = readFileSync(join(cwd, "#commit_message#"), "utf8").match(/^Custom merge .*\n/m)[0];

  const message = await repository.revprop(await land("mia", `merge -c r${fix} --into trunk`), "svn:log");
  expect(message).toContain(`${record}----\nr${fix}:\n> Fix b\n`);
  expect(await site.treeAt(trunk)).toEqual(await site.treeOf(cwd));
  const { result } = await ok("rita", "binfo x");
  expect(result).toEqual(
    readBranchInfo((await repository.fcm(["binfo", repository.url(path)])).stdout, repository.fileUrl),
  );
  expect(result.availableIntoParent).toEqual([fix, ...work.toReversed()]);
});

test.for(STYLES)("%s: a backport with a conflict, and then its reversal", async (style) => {
  const { repository } = site;
  const { ok, land, write, path, trunk } = await branchWithWork(style, 1);
  const fixes = [await write(trunk, "a.f90", 1, "urgent"), await write(trunk, "b.f90", 1, "not this")];
  fixes[1] = await write(trunk, "b.f90", 10, "urgent too");
  const preview = await ok("alice", `merge -c ${fixes[0]} -c ${fixes[1]}`);
  expect(preview.result).toMatchObject({ available: fixes.toReversed(), conflicts: [{ path: "a.f90", kind: "text" }] });
  await ok("alice", "resolve a.f90 --accept theirs");
  const { result, text } = await ok("alice", "confirm");
  expect(text).toContain(`merged r${fixes[0]}, r${fixes[1]} of`);
  expect(await repository.cat(`${path}/b.f90`)).toBe(lines({ 10: "urgent too" }));
  expect(await repository.revprop(result.revision, "svn:log")).toMatch(/> Write urgent too\n.*> Write urgent\n/s);
  expect((await ok("alice", `merge -c ${fixes[1]}`)).text).toMatch(/^Nothing to merge.*recorded as merged/);

  await land("alice", `merge -c -${result.revision}`);
  expect(await site.treeAt(path)).toEqual(await site.treeAt(`${path}@${result.revision - 1}`));
});

test.for(STYLES)("%s: work that is only recorded is left out of merges, and never counts as landed", async (style) => {
  const { repository } = site;
  const { ok, land, write, stateOf, path, trunk, work } = await branchWithWork(style);
  await land("mia", `merge --record-only -c ${work[1]} --into trunk`);
  await land("mia", "merge --into trunk");
  expect(await repository.cat(`${trunk}/a.f90`)).toBe(lines({ 1: "fix 0" }, 60));
  expect(await stateOf(path)).toBe("unmerged");

  const other = (await ok("alice", "branch-create --rev-flag none y")).result.branch;
  await write(other, "b.f90", 1, "never");
  const cwd = await site.svnMerge(trunk, "--record-only", repository.url(other));
  expect((await ok("mia", "merge --record-only --into trunk")).result.changes).toEqual([]);
  expect((await ok("mia", "confirm")).text).toContain("without changing any file");
  expect((await site.treeAt(trunk)).files).toEqual((await site.treeOf(cwd)).files);
  if (style === "svn") expect(await site.treeAt(trunk)).toEqual(await site.treeOf(cwd));
  else
    expect((await repository.fcm(["binfo", repository.url(other)])).stdout).not.toContain("Merges Avail Into Parent");
  expect((await ok("mia", "merge --into trunk")).result).toMatchObject({ available: [], confirm: null });
  expect(await stateOf(other)).toBe("unmerged");
  expect((await ok("mia", "stale --days 0 --prune")).result.confirm ?? null).toBeNull();
  expect((await ok("alice", "branch-delete y")).text).toContain("has 1 revision of unmerged work");
});

test("a list is read as svn reads it, and the preview names what svn skips", async () => {
  const { ok, land, path, trunk, work } = await branchWithWork("svn");
  await land("mia", `merge -c ${work[1]}, --record-only --into trunk`);
  const preview = await ok("mia", `merge -c ${work[0]}-${work[2]} --into trunk`);
  expect(preview.text).toContain(`Subversion skips r${work[1]}, which`);
  const change = `${work[0]},-${work[0]},r${work[0]},`;
  const cwd = await site.svnMerge(trunk, `--change=${change}`, site.repository.url(path));
  await land("mia", `merge -c ${change} --into trunk`);
  expect(await site.treeAt(trunk)).toEqual(await site.treeOf(cwd));
});

test("mergeinfo compares a folder with the folder of the same name", async () => {
  const { svn, url } = site.repository;
  const { ok, branch, write, trunk } = await site.projectIn("svn", { "lib/": "", "lib/a.f90": lines() });
  const path = await branch("alice", "x");
  const fix = await write(trunk, "lib/a.f90", 1, "fix");
  await write(trunk, "b.f90", 1, "elsewhere");
  expect(await svn(["mergeinfo", "--show-revs=eligible", url(`${trunk}/lib`), url(`${path}/lib`)])).toBe(`r${fix}`);
  for (const words of ["trunk/lib", "trunk x/lib"])
    expect((await ok("rita", `mergeinfo ${words}`)).result).toEqual({ revisions: [fix] });
});

test("svn will not record a whole reintegration, and the reply says what does", async () => {
  const { say, land, write, trunk } = await branchWithWork("svn", 1);
  await write(trunk, "b.f90", 1, "news");
  await land("alice", "merge");
  expect((await say("mia", "merge --record-only --into trunk")).text).toContain("Name the revisions with --change");
});

test("a bad pick says what is wrong", async () => {
  const { say, path, trunk, work, name } = await branchWithWork("fcm", 1);
  const both = await site.repository.commit("alice", "Both", `/${name}`, {
    "trunk/c.f90": "c\n",
    [`${path.slice(name.length + 2)}/c.f90`]: "c\n",
  });
  for (const [words, reply] of [
    ["-c 5:7", "is not a list of revisions"],
    ["-c 0", "no change in r0"],
    ["-c=-5-7", "is not a list of revisions"],
    ["-c ,", "is not a list of revisions"],
    ["-c 5, 7", "with no spaces"],
    ["-c 99999", "There is no revision 99999"],
    [`-c ${work[0]}`, "is both the source and the target"],
    [`-c ${work[0]} ${trunk}`, "Nothing was committed to trunk"],
    [`-c -${both}`, "more than one branch"],
    [`-c ${work[0]} -r 5`, "Choose one of --change and --revision"],
    ["--record-only --reverse", "Choose one of --reverse and --record-only"],
    [`-c ${Array.from({ length: limits.pickedRanges + 1 }, (_, index) => index + 1)}`, "Write ranges as N-M"],
  ]) {
    expect(await say("alice", `merge ${words}`), words).toMatchObject({
      status: "failed",
      text: expect.stringContaining(reply),
    });
  }
});
