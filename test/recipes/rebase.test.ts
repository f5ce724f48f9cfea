import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { configureBot } from "../support/bot.ts";
import { lines } from "../support/repository.ts";
import { STYLES, useBothStyles } from "./both-styles.ts";

const site = useBothStyles();

const filesAt = async (path: string) => Object.fromEntries((await site.treeAt(path)).files);
const pathsIn = ({ result }) => result.changes.map(({ path }) => path);

async function oldBranch(style: (typeof STYLES)[number]) {
  const project = await site.projectIn(style);
  const path = (await project.ok("alice", "branch-create x --ticket 23")).result.branch;
  await project.write(path, "a.f90", 1, "one");
  await project.write(path, "new.f90", 1, "new");
  return { ...project, path, news: await project.write(project.trunk, "b.f90", 1, "news") };
}

const REBASED = { "a.f90": lines({ 1: "one" }), "b.f90": lines({ 1: "news" }), "new.f90": "new" };

describe.for(STYLES)("%s", (style) => {
  test("the new branch has the name and tickets, and the old one's work is pending on it", async () => {
    const { repository } = site;
    const { ok, say, land, stateOf, name, path, trunk, news } = await oldBranch(style);
    const before = await site.treeAt(path);
    const { result } = await ok("alice", "branch-rebase");
    const branch = `/${name}/branches/${style === "fcm" ? `dev/alice/r${news}_x` : `x-r${news}`}`;
    expect(result).toMatchObject({ branch, revision: news + 1, conflicts: [], confirm: expect.any(String) });
    expect(await repository.revprop(result.revision, "svn:log")).toBe(
      `#23: Created ${branch} from ${trunk}@${news}.\n`,
    );
    expect((await say("alice", "branch-rebase")).error.code).toBe("exists");
    await ok("alice", "revert");
    expect((await ok("alice", `branch-rebase ${path}`)).result).toEqual({ ...result, confirm: expect.any(String) });

    const { revision } = (await ok("alice", "confirm")).result;
    expect(await repository.revprop(revision, "svn:log")).toMatch(/> Write new\n.*> Write one\n/s);
    expect(await filesAt(branch)).toEqual(REBASED);
    expect(await site.treeAt(path)).toEqual(before);
    expect(pathsIn(await ok("alice", "branch-diff --summarize"))).toEqual(["a.f90", "new.f90"]);
    expect((await say("alice", "branch-rebase")).text).toContain("already starts from");
    expect([await stateOf(path), await stateOf(branch)]).toEqual(["unmerged", "unmerged"]);

    await land("mia", "merge --into trunk");
    expect(await filesAt(trunk)).toEqual(REBASED);
    expect((await ok("alice", `branch-delete ${path}`)).text).toContain("It has no unmerged work");
  });

  test("--onto leaves out what the old branch had merged since, and a later merge brings it", async () => {
    const { ok, land, write, trunk, news } = await oldBranch(style);
    const later = await write(trunk, "b.f90", 10, "later");
    await land("alice", "merge");
    const { branch } = (await ok("alice", `branch-rebase --onto ${news} --name y`)).result;
    await ok("alice", "confirm");
    expect(branch).toMatch(/[/_]y$/);
    expect(await filesAt(branch)).toEqual(REBASED);
    expect((await ok("alice", "merge")).result.available).toEqual([later]);
    await ok("alice", "confirm");
    expect(await filesAt(branch)).toEqual({ ...REBASED, "b.f90": lines({ 1: "news", 10: "later" }) });
  });

  test("work that has landed is not carried twice, and a conflict waits to be resolved", async () => {
    const { ok, say, land, write, path, trunk, news } = await oldBranch(style);
    await land("mia", "merge --into trunk");
    expect((await say("alice", `branch-rebase --onto ${news}`)).text).toContain("would lack it");
    expect((await ok("alice", "branch-rebase --name empty")).result).toMatchObject({ conflicts: [], confirm: null });
    await write(path, "a.f90", 10, "ten");
    await write(trunk, "a.f90", 10, "rival");
    const { result } = await ok("bob", `branch-rebase ${path}`);
    expect(result.conflicts).toEqual([{ path: "a.f90", kind: "text" }]);
    await ok("bob", "resolve a.f90 --accept theirs");
    await ok("bob", "confirm");
    expect(await filesAt(result.branch)).toEqual({ ...REBASED, "a.f90": lines({ 1: "one", 10: "ten" }) });
  });

  test("what the old branch only picked from its parent is not carried", async () => {
    const { ok, land, edit, write, trunk, path } = await oldBranch(style);
    const fix = await edit(trunk, { "a.f90": lines({ 10: "fix" }), "c.f90": "c" });
    const mistake = await write(trunk, "b.f90", 10, "mistake");
    const picks = [await land("alice", `merge -c ${fix}`), await land("alice", `merge -c ${mistake}`)];
    await write(path, "c.f90", 1, "mine");
    await write(path, "new.f90", 1, "newer");
    await edit(trunk, { "a.f90": lines({ 10: "better" }), "b.f90": REBASED["b.f90"] });
    const { result, text } = await ok("alice", "branch-rebase");
    expect(text).toContain(`without what was picked from the parent in r${picks[0]}, r${picks[1]}`);
    await ok("alice", "confirm");
    const expected = { ...REBASED, "a.f90": lines({ 1: "one", 10: "better" }), "c.f90": "mine", "new.f90": "newer" };
    expect(await filesAt(result.branch)).toEqual(expected);
    await land("mia", "merge --into trunk");
    expect(await filesAt(trunk)).toEqual(expected);
  });

  test.for(["edited", "reversed"])("a pick that was %s loses nothing", async (how) => {
    const { ok, land, write, trunk, path } = await oldBranch(style);
    const fix = await write(trunk, "a.f90", 10, "fix");
    const cwd = await site.svnMerge(path, `--change=${fix}`, site.repository.url(trunk));
    const byHand = how === "edited" ? { 20: "by hand" } : {};
    writeFileSync(join(cwd, "a.f90"), lines({ 1: "one", 10: "fix", ...byHand }));
    await site.repository.svn(["commit", "--username=alice", "-m", "Pick"], cwd);
    if (how === "reversed") await land("alice", `merge -c -${fix}`);
    const { branch } = (await ok("alice", "branch-rebase")).result;
    await ok("alice", "confirm");
    expect(await filesAt(branch)).toEqual({ ...REBASED, "a.f90": lines({ 1: "one", 10: "fix", ...byHand }) });
  });

  test("update takes in the old branch's newer work, and confirm names what came too late", async () => {
    const { ok, land, write, path } = await oldBranch(style);
    const { branch } = (await ok("alice", "branch-rebase")).result;
    await write(path, "c.f90", 1, "in time");
    await ok("alice", "update");
    const late = await write(path, "d.f90", 1, "late");
    const { text } = await ok("alice", "confirm");
    expect(text).toContain(`has had r${late} since the preview`);
    await land("alice", /merge --change .*/.exec(text)[0]);
    expect(await filesAt(branch)).toEqual({ ...REBASED, "c.f90": "in time", "d.f90": "late" });
  });

  test.for(["reversed", "synced and reversed", "reversed and synced", "recorded"])(
    "work that was %s is carried",
    async (how) => {
      const { ok, land, write, trunk, path } = await oldBranch(style);
      const merged = await land("mia", `merge --into trunk ${how === "recorded" ? "--record-only" : ""}`);
      for (const step of how.split(" ")) {
        if (step === "synced") await land("alice", "merge");
        if (step === "reversed") await land("mia", `merge --reverse -r ${merged} trunk`);
      }
      await write(trunk, "c.f90", 1, "c");
      // A sync after the reversal may have taken the work off the old branch too.
      const expected = { ...(await filesAt(path)), "b.f90": REBASED["b.f90"], "c.f90": "c" };
      const { branch, confirm } = (await ok("alice", "branch-rebase")).result;
      if (confirm) await ok("alice", "confirm");
      expect(await filesAt(branch)).toEqual(expected);
      await write(branch, "d.f90", 1, "d");
      await land("mia", "merge --into trunk");
      expect(await filesAt(trunk)).toEqual(await filesAt(branch));
    },
  );
});

test("work on each side of a pick is carried through a conflict, a rename and a deletion", async () => {
  const { ok, land, edit, write, trunk, path } = await oldBranch("svn");
  await edit(path, { "tmp/": "", "tmp/gone.f90": "gone" });
  await land("alice", `merge -c ${await write(trunk, "c.f90", 1, "fix")}`);
  const top = path.slice(1);
  await site.repository.mucc("alice", "Tidy", "rm", `${top}/tmp`, "mv", `${top}/new.f90`, `${top}/moved.f90`);
  await write(trunk, "a.f90", 1, "rival");
  const { result } = await ok("alice", "branch-rebase");
  expect(result.conflicts).toEqual([{ path: "a.f90", kind: "text" }]);
  expect((await ok("alice", "resolve a.f90 --accept theirs")).result.conflicts).toEqual([]);
  await ok("alice", "confirm");
  expect(await filesAt(result.branch)).toEqual({ ...(await filesAt(path)), "b.f90": REBASED["b.f90"] });
});

test("a branch of a tag leaves the tag's own edits behind, and is not sent to merge into it", async () => {
  const { ok, write, name, trunk } = await site.projectIn("svn");
  const tag = `/${name}/tags/1.0`;
  await site.repository.svn(["copy", "--parents", "-m", "Tag", ...[trunk, tag].map(site.repository.url)]);
  await write(tag, "version.f90", 1, "1.0");
  const path = (await ok("alice", `branch-create hot ${tag}`)).result.branch;
  await write(path, "a.f90", 1, "hot");
  await write(trunk, "b.f90", 1, "news");
  expect((await ok("alice", "branch-info")).text).not.toContain("--into");
  expect(pathsIn(await ok("alice", "branch-rebase"))).toEqual(["a.f90"]);
});

test("--onto takes a keyword, and someone else's unused branch is not taken over", async () => {
  const { ok, say, write, name, trunk, news } = await oldBranch("svn");
  await site.repository.mucc("mia", "Name it", "propset", "fcm:revision", `vn1.0 = ${news}\n`, name);
  await write(trunk, "b.f90", 10, "later");
  expect((await ok("bob", "branch-rebase x --onto vn1.0")).result.branch).toBe(`/${name}/branches/x-r${news}`);
  await ok("bob", "revert");
  expect((await say("alice", "branch-rebase x --onto vn1.0")).text).toContain("Choose another name with --name");
});

test.for(["pre-commit", "post-commit"])(
  "a runner killed in the %s hook makes one branch, and the work is pending",
  async (hook) => {
    const { repository } = site;
    const { name, path, news } = await oldBranch("fcm");
    const projects = { [name]: { url: `${repository.svnUrl}/${name}`, merge_from_parent: false } };
    const bot = await configureBot(site.sandbox, { projects }, { FCM_BOT_LEASE_SECONDS: "2" });
    const [edge, first] = [await bot.start("edge"), await bot.start("runner")];
    const { say, ok } = bot.ticket("rebase");
    const refused = await say("alice", `merge trunk --into ${path}`);
    expect(refused.error.code).toBe("forbidden");
    expect((await ok("alice", `merge -c ${news} --into ${path} --dry-run`)).result.available).toEqual([news]);

    const once = `${site.sandbox.folder("hook")}/once`;
    repository.hook(hook, `[ -e ${once} ] || { : > ${once}; kill -9 ${first.subprocess.pid}; exit 1; }`);
    const job = ok("alice", /branch-rebase \S+/.exec(refused.text)[0]);
    await first.subprocess;
    const second = await bot.start("runner");
    const { result } = await job;
    expect([result.revision, await repository.head()]).toEqual([news + 1, news + 1]);
    await ok("alice", "confirm");
    expect(await filesAt(result.branch)).toEqual(REBASED);
    for (const each of [second, edge]) await each.stop();
  },
);
