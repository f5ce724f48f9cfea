import { expect, test } from "vitest";
import { limits } from "../../src/limits.ts";
import { lines } from "../support/repository.ts";
import { useSite } from "../support/site.ts";

const site = useSite(undefined, 4);

test("a history that holds every state gets each right, and prune deletes only what can go", async () => {
  const { repository } = site;
  const { ok, land, branch, edit, trunk, name, imported } = await site.project();
  const worked = async (words: string) => {
    const path = await branch("alice", words);
    await edit(path, { [`${path.split("/").at(-1)}.f90`]: "work\n" });
    return path;
  };
  async function svnMerge(target: string, message: string, ...words: string[]) {
    const copy = await repository.checkout(target);
    await repository.svn(["merge", ...words], copy);
    await repository.svn(["commit", "-m", message], copy);
    return repository.head();
  }

  await branch("alice", "untouched");
  await branch("alice", "only_synced");
  await edit(trunk, { "a.f90": lines({ 1: "one" }) });
  await land("alice", "merge");
  await svnMerge(await branch("alice", `only_synced_by_svn -r ${imported}`), "Sync", repository.url(trunk));

  await worked("unfinished");
  await worked("landed");
  await land("mia", "merge --into trunk");
  await edit(trunk, { "b.f90": lines({ 1: "one" }) });
  await land("alice", "merge");
  await svnMerge(trunk, "Bring it in", repository.url(await worked("landed_by_svn")));
  await svnMerge(trunk, "Block it", "--record-only", repository.url(await worked("record_only")));

  const continued = await worked("continued");
  await land("mia", "merge --into trunk");
  await edit(continued, { "continued.f90": "more\n" });
  await worked("reversed");
  await land("mia", `merge --reverse trunk -r ${await land("mia", "merge --into trunk")}`);
  await worked("reversed_by_svn");
  await svnMerge(trunk, "Fix the build", "-c", `-${await land("mia", "merge --into trunk")}`, ".");
  await worked("reinstated");
  await land("mia", "merge --into trunk");
  await land("mia", "merge --reverse trunk");
  await land("mia", "merge --reverse trunk");

  await worked("gone");
  await worked("orphan --bob gone");
  await land("alice", "branch-delete gone");
  await branch("alice", "parent");
  await worked("child --bob parent");
  await worked("old_name");
  await land("alice", `move dev/alice/old_name fcm:${name}_br/dev/alice/renamed`);
  await branch("bob", "bobs");
  await branch("mia", "-t rel release");

  const states = async () =>
    Object.fromEntries(
      (await ok("rita", "stale --days 0")).result.branches.map(({ path, state }) => [path.split("/").at(-1), state]),
    );
  const canGo = {
    untouched: "empty",
    only_synced: "empty",
    only_synced_by_svn: "empty",
    landed: "merged",
    landed_by_svn: "merged",
    reinstated: "merged",
  };
  const mustStay = {
    unfinished: "unmerged",
    record_only: "unmerged",
    continued: "unmerged",
    reversed: "unmerged",
    reversed_by_svn: "unmerged",
    orphan: "orphaned",
    renamed: "orphaned",
    parent: "empty",
    child: "unmerged",
    bobs: "empty",
  };
  expect(await states()).toEqual({ ...canGo, ...mustStay });
  await land("alice", "stale --days 0 --prune");
  expect(await states()).toEqual(mustStay);
});

test("lists only branches that have been idle, as a table, CSV or JSON", async () => {
  const { ok, say, branch, edit, trunk } = await site.project();
  const old = await branch("alice", "old -k 4,5");
  await site.repository.setRevprop(
    await site.repository.head(),
    "svn:date",
    new Date(Date.now() - 100.5 * 86_400_000).toISOString().replace("Z", "000Z"),
  );
  await branch("bob", "fresh");
  await edit(trunk, { "a.f90": "later\n" });

  const { text, result } = await ok("rita", "stale");
  expect(result.branches).toMatchObject([
    { path: old, owner: "alice", idleDays: 100, state: "empty", tickets: [4, 5], behind: 1 },
  ]);
  expect(text).toMatch(/^1 stale branch in fcm:p\d+, with no commit for 90 days or more\.\n\n- 1 empty/);
  expect((await ok("rita", "stale --csv")).text.split("\n")[1]).toBe(`${old},alice,empty,100,1,0,4 5,`);
  expect(JSON.parse((await ok("rita", "stale --format json")).text)).toEqual(result);
  expect((await ok("rita", "stale --days 0 --user bob")).result.branches).toMatchObject([{ owner: "bob" }]);
  expect((await say("rita", "stale --days soon")).error.code).toBe("usage");
  expect((await say("rita", "stale --prune")).error.code).toBe("forbidden");
});

test("prune keeps to its cap, and confirm checks each branch again", async () => {
  const { ok, say, land, name, trunk, imported, elsewhere } = await site.project();
  const folders = ["branches", "branches/dev", "branches/dev/alice"].flatMap((folder) => [
    "mkdir",
    `${name}/${folder}`,
  ]);
  const copies = Array.from({ length: limits.branchesPerPrune + 2 }, (_, index) => [
    "cp",
    imported,
    trunk.slice(1),
    `${name}/branches/dev/alice/b${index}`,
  ]);
  await site.repository.mucc("alice", "Many", ...folders, ...copies.flat());

  const { text, result } = await ok("alice", "stale --days 0 --prune");
  expect([result.changes.length, text]).toEqual([
    limits.branchesPerPrune,
    expect.stringContaining("leaves 2 for another"),
  ]);
  const [{ path: first }, { path: second }] = result.changes;
  await elsewhere.ok("bob", `bc --bob child ${second}`);
  expect((await say("alice", "confirm")).text).toContain("now has a live child");
  await land("alice", "update");
  expect((await ok("alice", "bls")).result.branches).toHaveLength(3);

  await land("alice", /\/fcm (copy \S+ \S+)/.exec(text)?.[1] ?? "");
  expect(await site.repository.list(first)).toEqual(["a.f90", "b.f90"]);
});

test("overlaps lists unmerged changes to the same files, and --check merges them", async () => {
  const { ok, land, branch, edit } = await site.project({ a: lines(), b: lines(), c: lines() });
  await edit(await branch("bob", "landed"), { a: lines({ 10: "ten" }) });
  await land("mia", "merge --into trunk");
  const clean = await branch("bob", "clean");
  await edit(clean, { b: lines({ 20: "far away" }) });
  const clashing = await branch("bob", "clashing -k 9");
  await edit(clashing, { a: lines({ 1: "bob", 10: "ten" }), b: lines({ 15: "bob" }) });
  await edit(await branch("bob", "apart"), { c: "apart\n" });
  await edit(await branch("alice", "x"), { a: lines({ 1: "alice", 10: "ten" }), b: lines({ 1: "alice" }) });

  expect((await ok("rita", "overlaps --check")).result.branches).toEqual([
    { path: clashing, owner: "bob", tickets: [9], files: ["a", "b"], conflicts: [{ path: "a", kind: "text" }] },
    { path: clean, owner: "bob", tickets: [], files: ["b"], conflicts: [] },
  ]);
  expect((await ok("alice", "merge --into trunk")).text).toContain("It would affect 2 other branches");
  expect((await ok("alice", "merge apart --into trunk")).text).not.toContain("affect");
});
