import { describe, expect, test } from "vitest";
import { readBranchInfo } from "../../bench/read-fcm.ts";
import { lines } from "../support/repository.ts";
import { useSite } from "../support/site.ts";

const site = useSite();

describe("branch-create", () => {
  test("names every type as FCM does", async () => {
    const { ok, name, imported } = await site.project();
    const folders = {
      dev: "dev/mia",
      "DEV::SHARE": "dev/Share",
      test: "test/mia",
      "test::share": "test/Share",
      pkg: "pkg/mia",
      "pkg::share": "pkg/Share",
      config: "pkg/Config",
      rel: "pkg/Rel",
    };
    for (const [type, folder] of Object.entries(folders)) {
      expect((await ok("mia", `bc -t ${type} x`)).result.branch).toBe(`/${name}/branches/${folder}/r${imported}_x`);
    }
  });

  test("takes its prefix from a revision keyword, and its tickets from its name", async () => {
    const { ok, name, trunk, imported, edit } = await site.project();
    await edit(trunk, { "a.f90": "later\n" });
    await site.repository.mucc("mia", "Name it", "propset", "fcm:revision", `vn1.0 = ${imported}`, name);

    const { result } = await ok("alice", `br -c -n 12_3 fcm:${name}-tr@VN1.0`);
    expect(await site.repository.revprop(result.revision, "svn:log")).toBe(
      `#3,#12: Created /${name}/branches/dev/alice/vn1.0_12_3 from ${trunk}@${imported}.\n`,
    );
    expect((await ok("alice", "bc y -r vn1.0 --rev-flag number")).result.branch).toMatch(`/r${imported}_y`);
  });

  test("copies the trunk unless it is asked for a branch of a branch", async () => {
    const { ok, branch, trunk } = await site.project();
    const parent = await branch("alice", "parent");
    await branch("bob", "plain parent");
    expect((await ok("bob", "binfo")).result.parent).toMatch(`${trunk}@`);
    await branch("bob", "--bob child parent");
    expect((await ok("bob", "binfo")).result.parent).toMatch(`${parent}@`);
  });

  test("refuses a name that is taken, and a type that is above the person's role", async () => {
    const { say, branch } = await site.project();
    await branch("alice", "x");
    expect((await say("alice", "bc x --rev-flag none")).error.code).toBe("exists");
    expect((await say("alice", "bc x -t rel")).error.code).toBe("forbidden");
    expect((await say("rita", "bc x")).error.code).toBe("forbidden");
  });
});

test("branch-list filters by owner and by level", async () => {
  const { ok, branch } = await site.project();
  const [alices, bobs, shared] = [
    await branch("alice", "x"),
    await branch("bob", "-t test y"),
    await branch("bob", "-t share z"),
  ];
  const listed = async (words: string) => (await ok("alice", words)).result.branches.map(({ path }) => path);
  expect(await listed("bls")).toEqual([alices]);
  expect(await listed("bls -u b.*:Share")).toEqual([shared, bobs]);
  expect(await listed("br -l --only 1:test")).toEqual([bobs]);
  expect((await ok("alice", "bls -v")).result.branches).toMatchObject([{ path: alices, state: "empty", behind: 0 }]);
});

test("branch-info shows children, merges with siblings, and custom merges", async () => {
  const { ok, land, branch, edit } = await site.project();
  const sibling = await branch("alice", "sibling");
  const first = await edit(sibling, { "a.f90": lines({ 1: "one" }) });
  await branch("alice", "quiet");
  await branch("alice", "x");
  const merged = await land("alice", "merge sibling");
  const reversed = await land("alice", "merge --reverse");
  await branch("bob", "--bob child x");

  const { text, result } = await ok("rita", "binfo -a -v x");
  expect(text).toContain("1 child:\n\ndev/bob/child");
  expect(text).toContain("2 siblings, 1 with merges");
  expect(text).toContain(`Last merge from sibling: r${merged}, ${sibling}@${first}`);
  expect(text).toContain(`r${reversed}: Reversed r${merged} of`);
  expect(result.graph.merges).toMatchObject([{ revision: merged }]);
  expect((await ok("rita", `binfo x@${merged}`)).result.availableIntoParent).toEqual([merged]);
  expect((await ok("rita", "binfo trunk")).result.parent).toBeNull();
});

test("a name that is used again gets fcm's own answers", async () => {
  const { repository } = site;
  const { ok, land, branch, edit, imported } = await site.project();
  const parent = await branch("alice", "parent");
  const child = await branch("alice", "child --bob parent");
  await edit(child, { "b.f90": "work\n" });
  await edit(parent, { "a.f90": "work\n" });
  await land("alice", "merge");
  await land("mia", "merge parent --into trunk");
  await land("alice", "brm parent");
  await edit(await branch("alice", `parent -r ${imported}`), { new: "work\n" });

  for (const path of [parent, child]) {
    const [info, diff] = await Promise.all(
      [["binfo"], ["bdi", "--wiki"]].map((words) => repository.fcm([...words, repository.url(path)])),
    );
    expect((await ok("rita", `binfo ${path}`)).result).toEqual(readBranchInfo(info.stdout, repository.fileUrl));
    expect((await ok("rita", `bdi --wiki ${path}`)).result.wiki).toBe(diff.stdout);
  }
});

test("branch-diff leaves out what came from the parent, and svn:mergeinfo", async () => {
  const { ok, say, land, branch, edit, trunk } = await site.project();
  const path = await branch("alice", "x");
  await edit(path, { "a.f90": lines({ 2: "line   2", 9: "nine" }), "docs/": "", "docs/new.txt": "new\n" });
  const synced = await edit(trunk, { "b.f90": lines({ 1: "one" }) });
  await land("alice", "merge");

  const { result } = await ok("rita", "di -b");
  expect(result.base).toBe(`${trunk}@${synced}`);
  expect(result.changes).toEqual([
    { path: "a.f90", action: "modified" },
    { path: "docs", action: "added" },
    { path: "docs/new.txt", action: "added" },
  ]);
  expect(result.diff).toContain("+line   2");
  expect(result.diff).not.toContain("mergeinfo");
  expect((await ok("rita", "bdi -x -b")).result.diff).not.toContain("+line   2");
  expect((await say("rita", "bdi -x --diff-cmd=touch")).error.code).toBe("usage");

  await site.repository.mucc("alice", "Ignore", "propset", "svn:ignore", "*.o", path.slice(1));
  expect((await ok("rita", "bdi --summarize")).result.changes).toContainEqual({ path: ".", action: "modified" });
});

describe("branch-delete", () => {
  test("warns of unmerged work and children, and gives a line that brings the branch back", async () => {
    const { ok, say, branch, edit } = await site.project();
    const path = await branch("alice", "x -k 7");
    await edit(path, { "a.f90": "work\n" }, "Unfinished work");
    await branch("bob", "--bob child x");

    const { text } = await ok("alice", "brm x");
    expect(text).toMatch(/1 revision of unmerged work.*Unfinished work.*1 live child.*dev\/bob\/child/s);
    const deleted = await ok("alice", "confirm");
    expect(await site.repository.revprop(deleted.result.revision, "svn:log")).toBe(`Deleted ${path}.\n`);
    expect((await say("alice", "binfo x")).text).toContain(`was deleted in r${deleted.result.revision}`);

    await ok("alice", /\/fcm (copy .*)/.exec(deleted.text)?.[1] ?? "");
    await ok("alice", "confirm");
    expect(await site.repository.cat(`${path}/a.f90`)).toBe("work\n");
    expect((await ok("alice", "stale --days 0 -u alice")).result.branches).toMatchObject([
      { state: "orphaned", tickets: [7] },
    ]);
  });

  test("will not commit a deletion that has stopped being safe", async () => {
    const { ok, say, branch, edit, elsewhere } = await site.project();
    await edit(await branch("alice", "x"), { "a.f90": "work\n" });
    await elsewhere.land("mia", "merge x --into trunk");
    expect((await ok("alice", "branch-delete x")).text).toContain("no unmerged work");
    await elsewhere.land("mia", "merge --reverse trunk");

    expect((await say("alice", "confirm")).error.code).toBe("out-of-date");
    expect((await ok("alice", "update")).text).toContain("1 revision of unmerged work");
  });

  test("never takes the trunk, a folder in a branch, or the current branch for a mistyped name", async () => {
    const { say, branch } = await site.project();
    const path = await branch("alice", "fix_drag");
    expect((await say("mia", "brm trunk")).error.code).toBe("usage");
    expect((await say("mia", `brm ${path}/a.f90`)).error.code).toBe("usage");
    expect((await say("mia", "brm dev/alice/fix_drag/a.f90")).error.code).toBe("usage");
    expect((await say("mia", "brm fix_darg")).text).toContain("Did you mean dev/alice/fix_drag?");
  });
});

test("switch sets the current branch, and lists what differs", async () => {
  const { ok, say, branch, edit, trunk } = await site.project();
  await edit(await branch("alice", "x"), { "b.f90": null });
  await branch("bob", "x");
  expect((await say("alice", "sw x")).text).toContain("matches 2 branches");
  await ok("alice", "sw alice/x");
  expect((await ok("alice", "sw trunk")).result).toEqual({
    branch: trunk,
    changes: [{ path: "b.f90", action: "added" }],
  });
  expect((await ok("rita", "status")).result).toMatchObject({ branch: trunk, confirm: null });
});
