import { expect, test } from "vitest";
import { readBranchInfo } from "../../bench/read-fcm.ts";
import { lines } from "../support/repository.ts";
import { STYLES, useBothStyles } from "./both-styles.ts";

const site = useBothStyles();

/** A branch that has landed, with an edit and a new file. */
async function landedBranch(style: (typeof STYLES)[number]) {
  const project = await site.projectIn(style);
  const path = await project.branch("alice", "x");
  const work = [await project.write(path, "a.f90", 1, "one"), await project.write(path, "new.f90", 1, "new")];
  const merged = await project.land("mia", "merge --into trunk");
  return {
    ...project,
    path,
    work,
    merged,
    reverse: (revision: number) => project.land("mia", `merge --reverse -r ${revision} trunk`),
  };
}

const filesAt = async (path: string) => Object.fromEntries((await site.treeAt(path)).files);

test("where fcm has nothing to merge, the bot says why, and --again brings the work back", async () => {
  const { repository } = site;
  const { ok, land, reverse, stateOf, path, trunk, work, merged } = await landedBranch("fcm");
  const reversed = await reverse(merged);
  const cwd = await repository.checkout(trunk);
  expect((await repository.fcm(["merge", "--non-interactive", repository.url(path)], { cwd })).all).toContain(
    "will result in no change",
  );
  const { text, result } = await ok("mia", "merge --into trunk");
  expect(result).toMatchObject({ available: [], confirm: null });
  expect(text).toMatch(new RegExp(`r${merged} merged r${work[1]}, r${work[0]} of .*, but r${reversed} reversed that`));

  const again = await land("mia", /merge \S+ --into \S+ --again/.exec(text)[0]);
  expect(await site.treeAt(trunk)).toEqual(await site.treeAt(`${trunk}@${merged}`));
  expect(await stateOf(path)).toBe("merged");
  expect((await ok("mia", "merge --into trunk --again")).text).toContain("already has every revision");
  const info = await repository.fcm(["binfo", repository.url(path)]);
  expect((await ok("rita", "binfo x")).result).toEqual(readBranchInfo(info.stdout, repository.fileUrl));

  await reverse(again);
  expect(await stateOf(path)).toBe("unmerged");
  await land("mia", "merge --into trunk --again");
  expect(await filesAt(trunk)).toEqual(await filesAt(path));
});

const ORDERS = ["reverse", "sync reverse", "reverse sync", "plain-reverse", "sync plain-reverse"];

test.for(STYLES.flatMap((style) => ORDERS.map((order) => [style, order] as const)))(
  "%s: after %s, --again gives the reversed work and the newer",
  async ([style, order]) => {
    const { repository } = site;
    const { ok, land, write, reverse, path, trunk, merged } = await landedBranch(style);
    await write(trunk, "b.f90", 1, "news");
    for (const step of order.split(" ")) {
      if (step === "sync") await land("alice", "merge");
      if (step === "reverse") await reverse(merged);
      if (step === "plain-reverse")
        await repository.svn(
          ["commit", "-m", "Broken"],
          await site.svnMerge(trunk, `-c-${merged}`, repository.url(trunk)),
        );
    }
    await write(path, "a.f90", 10, "fix");

    const ordinary = await ok("mia", "merge --into trunk");
    const isWhole = ordinary.result.changes.some((change) => change.path === "new.f90");
    expect(ordinary.text.includes("--again")).toBe(!isWhole);
    await land("mia", "merge --into trunk --again");
    const whole = { "a.f90": lines({ 1: "one", 10: "fix" }), "b.f90": lines({ 1: "news" }), "new.f90": "new" };
    expect(await filesAt(trunk)).toEqual(whole);
    expect((await ok("mia", "merge --into trunk --again")).result).toMatchObject({ available: [], confirm: null });
    await land("alice", "merge");
    expect(await filesAt(path)).toEqual(whole);
  },
);

test("a conflict in the reversed work is settled before the newer work is merged", async () => {
  const { ok, write, reverse, path, trunk, merged } = await landedBranch("fcm");
  await reverse(merged);
  await write(trunk, "a.f90", 1, "rival");
  await write(path, "b.f90", 1, "fix");
  expect((await ok("mia", "merge --into trunk --again")).result.conflicts).toEqual([{ path: "a.f90", kind: "text" }]);
  await ok("mia", "resolve a.f90 --accept theirs");
  await ok("mia", "update");
  await ok("mia", "confirm");
  expect(await filesAt(trunk)).toEqual(await filesAt(path));
});
