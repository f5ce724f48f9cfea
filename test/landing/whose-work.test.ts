import { expect, test } from "vitest";
import { USERS } from "../support/bot.ts";
import { lines } from "../support/repository.ts";
import { fenced, useSite } from "../support/site.ts";

const users = { ...USERS, carol: { role: "developer" }, max: { role: "maintainer" } };
const rules = [
  { into: ["trunk", "pkg/Rel/*", "stable"], approvals: 1 },
  { into: "trunk", owners: "CODEOWNERS", message: "{author} : {title}" },
];
/** Odd projects are FCM's, and even ones are plain. */
const projectsIn = ({ svnUrl }) =>
  Object.fromEntries(
    Array.from({ length: 60 }, (_, index) => [
      `p${index + 1}`,
      { url: `${svnUrl}/p${index + 1}`, style: index % 2 ? "svn" : "fcm", set_author: index % 4 < 2, rules },
    ]),
  );
const site = useSite((repository) => {
  repository.hook("pre-revprop-change", "exit 0");
  return { users, projects: projectsIn(repository) };
});

const MELT = "ice/melt.f90";
const CODEOWNERS = "/* @max\n*.f90\n/ice/ @carol\n/sea/*.inc @max\n";
const FILES = { "a.f90": lines(), "b.f90": lines(), "ice/": "", [MELT]: lines(), "lib/": "", "lib/c.f90": lines() };

async function started(style: string) {
  const next = () => site.project({ ...FILES, CODEOWNERS });
  const first = await next();
  const project = Number(first.name.slice(1)) % 2 === (style === "fcm" ? 1 : 0) ? first : await next();
  const { ok, say } = project;
  async function branch(user: string, name: string, from?: string): Promise<string> {
    const options = style === "fcm" ? `--rev-flag none ${from ? "--branch-of-branch" : ""}` : "";
    return (await ok(user, `branch-create ${options} ${name} ${from ?? ""}`)).result.branch;
  }
  return {
    ...project,
    branch,
    stable: () => branch("mia", style === "fcm" ? "--type PKG::REL stable" : "stable"),
    write: (user: string, path: string, file: string, line: number) =>
      site.repository.commit(user, `Work of ${user}`, path, { [file]: lines({ [line]: user }) }),
    codeOf: async (user: string, text: string) => (await say(user, text)).error?.code ?? "done",
    missing: async () => (await ok("rita", "review")).result.missing,
  };
}

test("an approval given against the parent does not take the parent's work into the trunk", async () => {
  const { ok, say, land, branch, write, codeOf, elsewhere, trunk } = await started("svn");
  const parent = await branch("alice", "parent");
  await write("alice", parent, "a.f90", 2);
  await write("alice", await branch("alice", "child", "parent"), "b.f90", 2);
  expect((await ok("bob", "review")).text).not.toContain("a.f90");
  await ok("bob", "approve");
  await ok("mia", "merge child --into trunk");
  const refused = await say("mia", "confirm");
  expect(refused.error?.code).toBe("blocked");
  expect(refused.text).toMatch(/with what it brings from .*parent/);
  expect((await elsewhere.ok("bob", /\/fcm (approve .*)/.exec(refused.text)[1])).result.ready).toBe(true);
  await ok("mia", "revert");

  await write("alice", parent, "lib/c.f90", 2);
  await land("alice", "merge parent");
  await ok("mia", "merge child --into trunk");
  expect(await codeOf("mia", "confirm")).toBe("blocked");
  await ok("bob", "approve");
  await ok("mia", "confirm");
  expect(await site.repository.cat(`${trunk}/lib/c.f90`)).toBe(lines({ 2: "alice" }));
});

test.each(["fcm", "svn"])("%s: an approval holds for a release unless the trunk's news comes too", async (style) => {
  const { ok, land, stable, branch, write, codeOf, trunk } = await started(style);
  await stable();
  await write("alice", await branch("alice", "early"), "a.f90", 2);
  await ok("bob", "approve -r HEAD");
  await write("mia", trunk, "lib/c.f90", 2);
  await land("mia", "merge early --into stable");

  await write("alice", await branch("alice", "late"), "b.f90", 2);
  await ok("bob", "approve -r HEAD");
  await ok("mia", "merge late --into stable");
  expect(await codeOf("mia", "confirm")).toBe("blocked");
  await ok("mia", "revert");
  const { confirm } = (await ok("mia", "merge trunk --into stable")).result;
  expect(await codeOf("mia", `approve --id ${confirm}`)).toBe("forbidden");
  await ok("bob", `approve --id ${confirm}`);
  await ok("mia", "confirm");
});

test.each(["fcm", "svn"])("%s: work stays its author's when someone else rebases it", async (style) => {
  const { ok, land, branch, write, codeOf, missing, trunk } = await started(style);
  await write("alice", await branch("alice", "x"), MELT, 2);
  await ok("bob", "approve -r HEAD");
  await write("mia", trunk, "b.f90", 2);
  await land("carol", "branch-rebase x");
  expect(await codeOf("alice", "approve -r HEAD")).toBe("forbidden");
  expect(await missing()).toEqual([expect.stringContaining("1 approval"), expect.stringContaining("carol for ice/")]);
});

test.each(["fcm", "svn"])("%s: work stays its author's when it is picked, copied or renamed", async (style) => {
  const { ok, land, branch, write, codeOf } = await started(style);
  const typed = (path: string) => `fcm:${path.slice(1)}`;
  const bobs = await branch("bob", "bobs");
  const picked = await write("bob", bobs, "lib/c.f90", 2);
  await site.repository.commit("carol", "New", bobs, { "new.f90": lines() });
  const verdicts = async () => [await codeOf("bob", "approve -r HEAD"), await codeOf("carol", "approve -r HEAD")];
  await branch("alice", "picks");
  await land("alice", `merge --change ${picked} ${typed(bobs)}/lib`);
  expect(await verdicts()).toEqual(["forbidden", "done"]);
  await land("alice", `copy ${typed(bobs)}/new.f90 ${typed(await branch("alice", "copies"))}/new.f90`);
  expect(await verdicts()).toEqual(["done", "forbidden"]);

  const { confirm } = (await ok("mia", `copy ${typed(bobs)}/new.f90 trunk/new.f90`)).result;
  expect(await codeOf("carol", `approve --id ${confirm}`)).toBe("forbidden");
  await ok("mia", "revert");
  await site.repository.mucc("bob", "Rename", "mv", bobs.slice(1), `${bobs.slice(1)}2`);
  await ok("alice", "switch bobs2");
  expect(await verdicts()).toEqual(["forbidden", "forbidden"]);
});

test("a renamed branch is reviewed for the trunk, and keeps its approval through a merge from there", async () => {
  const { ok, land, branch, write, missing, trunk } = await started("svn");
  const path = await branch("alice", "old");
  await write("alice", path, "a.f90", 2);
  await site.repository.mucc("alice", "Rename", "mv", path.slice(1), `${path.slice(1)}er`);
  await branch("carol", "old");
  await ok("alice", "switch older");
  expect(await missing()).toEqual([expect.stringContaining("1 approval")]);
  await ok("bob", "approve");
  await write("mia", trunk, "b.f90", 2);
  await land("alice", "merge trunk");
  await land("mia", "merge --into trunk");
});

test("a branch of a tag is reviewed for the trunk, and a ruled one can start from a tag of the trunk", async () => {
  const { branch, write, codeOf, missing, name, trunk } = await started("svn");
  const [top, head] = [trunk.slice(1), await site.repository.head()];
  const tags = ["v1", "v2"].flatMap((tag) => ["cp", head, top, `${name}/tags/${tag}`]);
  await site.repository.mucc("mia", "Tags", "mkdir", `${name}/tags`, ...tags);
  await write("alice", await branch("alice", "fix", "tags/v1"), "a.f90", 2);
  expect(await missing()).toEqual([expect.stringContaining("1 approval")]);
  await write("alice", `/${name}/tags/v2`, "a.f90", 2);
  expect(await codeOf("mia", "branch-create stable tags/v2")).toBe("blocked");
  expect(await codeOf("mia", "branch-create stable tags/v1")).toBe("done");
});

test("an owner who had the last word on a file has written it, here or in a branch that was merged in", async () => {
  const { ok, land, branch, write, missing } = await started("fcm");
  await write("carol", await branch("carol", "ice"), MELT, 1);
  const path = await branch("alice", "x");
  await land("alice", "merge dev/carol/ice");
  expect((await ok("bob", "approve -r HEAD")).result.missing).toEqual([]);
  await write("alice", path, MELT, 2);
  await ok("bob", "approve -r HEAD");
  expect(await missing()).toEqual([expect.stringContaining("No owner can give it")]);
  await write("carol", path, MELT, 3);
  await ok("bob", "approve -r HEAD");
  await land("mia", "merge --into trunk");
});

test.each(["fcm", "svn"])("%s: a rename needs the owners of both names, and nobody else", async (style) => {
  const { ok, say, branch, write, missing, land } = await started(style);
  await write("alice", await branch("alice", "first"), "a.f90", 2);
  await ok("bob", "approve -r HEAD");
  await land("mia", "merge --into trunk");

  const top = (await branch("alice", "x")).slice(1);
  await site.repository.commit("alice", "New", `/${top}`, { "ice/ponds.inc": "" });
  await site.repository.mucc("alice", "Rename", "mv", `${top}/ice`, `${top}/sea`);
  await ok("bob", "approve -r HEAD");
  const expected = [/carol for ice\/melt\.f90\./, /max for sea\/ponds\.inc\./];
  await ok("mia", "merge --into trunk");
  for (const text of [(await missing()).join(), (await say("mia", "confirm")).text]) {
    for (const each of expected) expect(text).toMatch(each);
  }
  for (const owner of ["carol", "max"]) await ok(owner, "approve");
  await ok("mia", "confirm");
});

test("a commit under another spelling of a user id is that person's work", async () => {
  const { branch, write, codeOf } = await started("fcm");
  await write("Bob", await branch("alice", "x"), "a.f90", 2);
  expect(await codeOf("bob", "approve -r HEAD")).toBe("forbidden");
});

test("a merge record that is edited into the log after an approval ends it, since it changes what lands", async () => {
  const { ok, branch, write, codeOf, trunk, imported } = await started("fcm");
  const path = await branch("alice", "x");
  const news = await write("mia", trunk, "b.f90", 2);
  const revision = await write("alice", path, "a.f90", 2);
  await ok("bob", "approve -r HEAD");
  const record = `Merged into ${path}: ${trunk}@${news} cf. ${trunk}@${imported}`;
  await site.repository.setRevprop(revision, "svn:log", record);
  expect((await ok("mia", "merge --into trunk")).text).toContain("-mia");
  expect(await codeOf("mia", "confirm")).toBe("blocked");
  await ok("bob", "approve");
  await ok("mia", "confirm");
});

test.each(["fcm", "svn"])("%s: a branch's approval does not cover --record-only or --again", async (style) => {
  const { ok, land, branch, write, codeOf, trunk } = await started(style);
  await write("alice", await branch("alice", "x"), "a.f90", 2);
  await ok("bob", "approve -r HEAD");
  async function landById(text: string) {
    const { confirm } = (await ok("mia", text)).result;
    expect(await codeOf("mia", "confirm"), text).toBe("blocked");
    await ok("bob", `approve --id ${confirm}`);
    await ok("mia", "confirm");
  }
  await ok("mia", "merge --into trunk --record-only");
  expect(await codeOf("mia", "confirm")).toBe("blocked");
  await ok("mia", "revert");
  const landed = await land("mia", "merge --into trunk");
  await landById(`merge --reverse -r ${landed} trunk`);
  await (style === "fcm" ? landById("merge --into trunk --again") : land("mia", "merge --into trunk"));
  expect(await site.repository.cat(`${trunk}/a.f90`)).toBe(lines({ 2: "alice" }));
});

test("a reviewer is told when the pending merge holds hand work that the branch's approval leaves out", async () => {
  const { ok, branch, write, trunk } = await started("fcm");
  await write("alice", await branch("alice", "x"), "a.f90", 2);
  await write("mia", trunk, "a.f90", 2);
  await ok("alice", "merge --into trunk");
  const { confirm } = (await ok("alice", fenced("resolve a.f90 --accept edited", lines({ 2: "both" })))).result;
  expect((await ok("bob", "approve")).text).toContain(`review --id ${confirm}`);
  await ok("bob", `approve --id ${confirm}`);
  await ok("mia", `confirm ${confirm}`);
});

test("fcm reads the record below the rules' message, whose title is not said twice", async () => {
  const { ok, land, branch, write } = await started("fcm");
  const path = await branch("alice", "x");
  const revision = await write("alice", path, "a.f90", 2);
  await ok("bob", "approve -r HEAD");
  const landed = await land("mia", "merge --into trunk -m 'Fix the drag\nIt was doubled.'");
  const { all } = await site.repository.fcm(["branch-info", site.repository.url(path)]);
  expect(all).toContain(`Last Merge Into Parent: r${landed} ${path}@${revision}`);
  expect(await site.repository.revprop(landed, "svn:log")).toMatch(/^alice : Fix the drag\nIt was doubled.\nMerged /);
});
