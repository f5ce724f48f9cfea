import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { runProgram, startBot, USERS } from "../support/bot.ts";
import { signIn } from "../support/console-session.ts";
import { lines } from "../support/repository.ts";
import { until } from "../support/sandbox.ts";
import { fenced, useSite } from "../support/site.ts";

const RULES = [
  { into: ["trunk", "pkg/Rel/*", "dev/mia/guarded"], approvals: 1 },
  { into: "trunk", owners: "CODEOWNERS", message: "#{ticket} : {author} : {title} ({reviewers})" },
];
const users = { ...USERS, carol: { role: "developer" }, max: { role: "maintainer" } };
const names = Array.from({ length: 16 }, (_, index) => `p${index + 1}`);
const projectsIn = ({ svnUrl }) =>
  Object.fromEntries(names.map((name) => [name, { url: `${svnUrl}/${name}`, rules: RULES }]));
const site = useSite((repository) => ({ users, projects: projectsIn(repository) }));

const PATCH = "--- b.f90\n+++ b.f90\n@@ -1,2 +1,2 @@\n-line 1\n+patched\n line 2\n";
const FILES = { "a.f90": lines(), "b.f90": lines(), "ice/": "", "ice/melt.f90": lines(), CODEOWNERS: "/ice/ @carol\n" };

/** Alice has a branch with one commit. */
async function started(files: Record<string, string> = { "a.f90": lines({ 2: "alice" }) }) {
  const project = await site.project(FILES);
  const path = await project.branch("alice", "--ticket 23 x");
  const revision = await project.edit(path, files);
  const codeOf = async (user: string, text: string) => (await project.say(user, text)).error?.code ?? "done";
  const isReady = async () => (await project.ok("rita", "review")).result.ready;
  return { ...project, path, revision, codeOf, isReady };
}

test("a branch is reviewed, approved by someone else, and lands with the rules' message", async () => {
  const { ok, say, codeOf, path, revision } = await started();
  const preview = await ok("mia", "merge --into trunk -m 'Fix the drag'");
  expect(preview.text).toContain("+alice");
  expect(preview.text).toContain(`r${revision} needs 1 approval.`);
  const refused = await say("mia", "confirm");
  expect(refused.error.code).toBe("blocked");
  expect(refused.text).toContain(`--revision ${revision}`);
  expect([await codeOf("alice", "approve"), await codeOf("rita", "approve")]).toEqual(["forbidden", "forbidden"]);

  const approvals = [{ user: "bob", revision, current: true }];
  expect((await ok("bob", "approve")).result).toEqual({
    source: `${path}@${revision}`,
    approvals,
    missing: [],
    ready: true,
  });
  expect((await ok("bob", "unapprove")).result).toMatchObject({ approvals: [], ready: false });
  expect(await codeOf("mia", "confirm")).toBe("blocked");
  await ok("bob", "approve");
  const landed = (await ok("mia", "confirm")).result.revision;
  expect(await site.repository.revprop(landed, "svn:log")).toMatch(/^#23 : alice : Fix the drag \(bob\)\nMerged into /);
});

test("the wrong revision is never approved", async () => {
  const { ok, say, edit, codeOf, isReady, elsewhere, path, revision } = await started();
  expect(await codeOf("bob", "approve")).toBe("out-of-date");
  await ok("bob", "review");
  expect((await elsewhere.say("bob", "approve x")).error.code).toBe("out-of-date");
  const later = await edit(path, { "b.f90": lines({ 1: "slipped in" }) });
  const refused = await say("bob", "approve");
  expect(refused.error.code).toBe("out-of-date");
  expect(refused.text).toContain("+slipped in");

  const old = await ok("bob", `approve --revision ${revision}`);
  expect(old.result).toMatchObject({ approvals: [{ user: "bob", revision, current: false }], ready: false });
  await ok("bob", `approve --revision ${later}`);
  expect(await isReady()).toBe(true);
  await ok("mia", `merge --into trunk --revision ${revision}`);
  expect(await codeOf("mia", "confirm")).toBe("blocked");
  await ok("mia", "revert");

  await site.repository.mucc("alice", "Again", "rm", path.slice(1), "cp", later, path.slice(1), path.slice(1));
  expect((await ok("bob", "review")).result).toMatchObject({ approvals: [], ready: false });
});

test("an approval is not lost to a commit that changed nothing, or to a clean merge from the parent", async () => {
  const { ok, land, edit, isReady, trunk, path, revision } = await started();
  await ok("bob", `approve -r ${revision}`);
  await edit(path, { "a.f90": lines({ 2: "alice" }) }, "The same bytes");
  await edit(trunk, { "b.f90": lines({ 9: "trunk" }) });
  expect(await isReady()).toBe(true);
  await land("mia", "merge trunk");
  expect((await ok("mia", "approve -r HEAD")).result.approvals.map(({ current }) => current)).toEqual([true, true]);
  await ok("mia", "unapprove");
  await land("mia", "merge --into trunk");
});

test("a merge that was resolved, or that only claims to be the bot's, ends an approval", async () => {
  const { ok, edit, isReady, trunk, path, revision } = await started();
  await ok("bob", `approve -r ${revision}`);
  const onTrunk = await edit(trunk, { "a.f90": lines({ 2: "trunk" }) });
  await ok("alice", "merge trunk");
  await ok("alice", "resolve a.f90 --accept theirs");
  await ok("alice", "confirm");
  expect(await isReady()).toBe(false);
  await ok("bob", "approve");
  const record = `Merged into ${path}: ${trunk}@${onTrunk} cf. ${trunk}@${onTrunk - 1}`;
  await site.repository.commit("fcm-bot", record, path, { "b.f90": lines() });
  expect(await isReady()).toBe(false);
});

test("owners are read from the target, and must approve what they did not write", async () => {
  const { ok, codeOf } = await started({ "ice/": null, CODEOWNERS: "* @bob\n" });
  await ok("bob", "review");
  expect((await ok("bob", "approve")).result.missing).toEqual([expect.stringContaining("carol for ice/melt.f90")]);
  await ok("mia", "merge --into trunk");
  expect(await codeOf("mia", "confirm")).toBe("blocked");
  expect((await ok("carol", "approve")).result.ready).toBe(true);

  const own = await started();
  await site.repository.commit("carol", "Melt", own.path, { "ice/melt.f90": lines({ 1: "carol" }) });
  expect(await own.codeOf("carol", "approve -r HEAD")).toBe("forbidden");
  expect((await own.ok("bob", "approve -r HEAD")).result.ready).toBe(true);
  await own.edit(own.path, { "ice/melt.f90": lines({ 1: "alice" }) });
  expect((await own.ok("bob", "approve -r HEAD")).result.ready).toBe(false);
});

test("work that someone else confirmed, or that came from another branch, is still its author's", async () => {
  const { ok, codeOf, elsewhere } = await started();
  const { confirm } = (await ok("bob", fenced("commit -m Help", PATCH))).result;
  await ok("mia", `confirm ${confirm}`);
  const sibling = (await elsewhere.ok("carol", "branch-create --rev-flag none y")).result.branch;
  await site.repository.commit("carol", "More", sibling, { "c.f90": "new\n" });
  await ok("alice", "merge y");
  await ok("alice", "confirm");
  const codes = [];
  for (const user of ["bob", "carol", "mia"]) codes.push(await codeOf(user, "approve -r HEAD"));
  expect(codes).toEqual(["forbidden", "forbidden", "done"]);
});

test("every kind of write is bound, shown, and approved by its id", async () => {
  const { ok, say, codeOf, name, revision, imported } = await started();
  await ok("mia", "switch trunk");
  const writes = [
    [fenced("commit -m Patch", PATCH), "+patched"],
    [`merge --custom -r ${revision} x`, "+alice"],
    [`merge --reverse -r ${imported}`, "-line 1"],
    ["copy trunk/a.f90 trunk/c.f90", "+line 20"],
    ["move trunk/a.f90 dev/alice/x/c.f90", "-line 20"],
    ["delete trunk/b.f90", "-line 20"],
    ["mkdir trunk/new", "A new folder"],
    ["propset colour red trunk/a.f90", "+red"],
    [`propset colour red fcm:${name}`, "+red"],
    [`copy trunk fcm:${name}_br/pkg/Rel/one`, "+line 20"],
    [`delete fcm:${name}_tr`, "-line 20"],
  ];
  for (const [write, shown] of writes) {
    const { confirm } = (await ok("mia", write)).result;
    expect((await ok("rita", `diff --id ${confirm}`)).text, write).toContain(shown);
    expect(await codeOf("mia", "confirm"), write).toBe("blocked");
    expect(await codeOf("mia", `approve --id ${confirm}`), write).toBe("forbidden");
    await ok("mia", "revert");
  }

  const first = (await ok("alice", fenced("commit -m Patch", PATCH))).result.confirm;
  await ok("bob", `approve --id ${first}`);
  const amended = (await ok("mia", "commit -m Reworded")).result.confirm;
  expect((await say("mia", "confirm")).text).toContain(`approve --id ${amended}`);
  expect(await codeOf("alice", `approve --id ${amended}`)).toBe("forbidden");
  await ok("bob", `approve --id ${amended}`);
  const landed = (await ok("mia", "confirm")).result.revision;
  expect(await site.repository.revprop(landed, "svn:log")).toBe("alice : Reworded (bob)\n");
});

test("a ruled branch is not started from unreviewed work, or deleted or pruned without approval", async () => {
  const { ok, say, codeOf, name } = await started();
  const refused = await say("mia", "branch-create --type PKG::REL --rev-flag none --branch-of-branch two x");
  expect(refused.error.code).toBe("blocked");
  await ok("mia", /\/fcm (copy .*)/.exec(refused.text)[1]);
  expect(await codeOf("mia", "confirm")).toBe("blocked");
  await ok("mia", "revert");

  await ok("mia", "branch-create --type PKG::REL --rev-flag none one");
  await ok("mia", "branch-create --type PKG::REL --rev-flag none --branch-of-branch two one");
  const { confirm } = (await ok("mia", "branch-delete two")).result;
  expect(await codeOf("mia", "confirm")).toBe("blocked");
  await ok("bob", `approve --id ${confirm}`);
  await ok("mia", "confirm");
  expect(await site.repository.list(`/${name}/branches/pkg/Rel`)).not.toContain("two/");

  await ok("mia", "branch-create --rev-flag none guarded");
  expect((await ok("mia", "stale --days 0 --prune")).text).toContain("guarded");
  expect(await codeOf("mia", "confirm")).toBe("blocked");
});

test("an approval that is withdrawn while a commit waits for the lock stops that commit", async () => {
  const { ok, elsewhere, name, revision } = await started();
  const { repository, bot, sandbox } = site;
  await ok("bob", `approve -r ${revision}`);
  const { confirm } = (await ok("mia", "merge --into trunk")).result;
  await elsewhere.ok("max", "propset colour red trunk/a.f90");
  const head = await repository.head();
  const [stalled, released] = ["stalled", "released"].map((flag) => join(sandbox.folder("hook"), flag));
  const release = () => writeFileSync(released, "");
  const stallThenFail = `: > ${stalled}; until [ -e ${released} ]; do /bin/sleep 0.05; done; exit 1`;
  repository.hook("pre-commit", `[ -e ${released} ] && exit 0\n${stallThenFail}`);
  onTestFinished(release);
  const holder = elsewhere.say("max", "confirm --override -m Urgent");
  await until("the first commit to hold the lock", () => existsSync(stalled));

  // Only the console is told of a job's progress.
  const { call } = await signIn(bot, "mia");
  const { id } = await (await call("/console/commands", { line: `confirm ${confirm}`, project: name })).json();
  await until("the second to wait for it", async () =>
    (await (await call(`/console/jobs/${id}`)).text()).includes("Waiting for another commit"),
  );
  await bot.run("bob", "unapprove x", { project: name });
  release();
  expect((await holder).status).toBe("failed");
  expect((await (await bot.api(`/api/jobs/${id}?wait=60`)).json()).error).toMatchObject({ code: "blocked" });
  expect(await repository.head()).toBe(head);
});

test("a refused approve is no review, and says so each time", async () => {
  const { say, revision } = await started();
  for (const { text } of [await say("bob", "approve"), await say("bob", "approve")]) {
    expect(text).toMatch(/^No review or preview has shown/);
    expect(text).toContain(`--revision ${revision}`);
  }
});

test("a hand-edited merge needs approval by its id, unless its editor lands it", async () => {
  const { ok, edit, codeOf, trunk, revision } = await started();
  await ok("bob", `approve -r ${revision}`);
  await edit(trunk, { "a.f90": lines({ 2: "trunk" }) });
  await ok("mia", "merge --into trunk");
  await ok("mia", fenced("resolve a.f90 --accept edited", lines({ 2: "both" })));
  const { confirm } = (await ok("max", "update")).result;
  expect(await codeOf("max", "confirm")).toBe("blocked");
  expect(await codeOf("mia", `approve --id ${confirm}`)).toBe("forbidden");
  await ok("mia", `confirm ${confirm}`);
});

test("an editor who cannot land a merge is told that it needs approval by its id", async () => {
  const { ok, edit, trunk, revision } = await started();
  await ok("bob", `approve -r ${revision}`);
  await edit(trunk, { "a.f90": lines({ 2: "trunk" }) });
  await ok("alice", "merge --into trunk");
  const { text, result } = await ok("alice", fenced("resolve a.f90 --accept edited", lines({ 2: "both" })));
  expect(text).toContain(`approve --id ${result.confirm}`);
  expect((await ok("alice", `review --id ${result.confirm}`)).result.ready).toBe(false);
  await ok("bob", `approve --id ${result.confirm}`);
  expect((await ok("alice", "status")).text).not.toContain("Before it can land");
  await ok("mia", `confirm ${result.confirm}`);
});

test("a maintainer overrides the rules with a reason, which is recorded", async () => {
  const { ok, codeOf } = await started();
  await ok("alice", fenced("commit -m Mine", PATCH));
  expect(await codeOf("alice", "confirm --override -m Because")).toBe("forbidden");
  await ok("alice", "confirm");
  await ok("mia", "merge --into trunk");
  expect([await codeOf("mia", "confirm --override"), await codeOf("mia", "confirm -m Why")]).toEqual([
    "usage",
    "usage",
  ]);
  const { text, result } = await ok("mia", "confirm --override -m 'Nobody = in; café shut'");
  expect(text).toContain("mia overrode the rules: Nobody = in; café shut");
  expect(await site.repository.revprop(result.revision, "fcm-bot:override")).toBe("Nobody = in; café shut");
});

test("a preview links to a diff that is too long to fold in", async () => {
  const { ok } = await started({ "big.f90": lines({}, 3000) });
  const { text, result } = await ok("alice", "merge --into trunk");
  const page = `${site.bot.url}/pending/${result.confirm}`;
  expect(text).toContain(page);
  expect(text).not.toContain("+line 1\n");
  expect((await ok("rita", "diff --graphical")).text).toContain(page);
  expect((await site.bot.run("rita", `diff --id ${result.confirm}`)).result.diff).toContain("+line 3000\n");
});

test("approvals, and the merges that kept them, are in a backup", async () => {
  const { ok, land, edit, name, trunk, revision } = await started();
  await ok("bob", `approve -r ${revision}`);
  await edit(trunk, { "b.f90": lines({ 9: "trunk" }) });
  await land("alice", "merge trunk");
  const file = join(site.sandbox.folder("backup"), "backup.gz");
  await runProgram(["backup", "--config", site.bot.configFile, file], { env: site.bot.env });
  const second = await startBot(site.sandbox, { users, projects: { [name]: projectsIn(site.repository)[name] } });
  await runProgram(["restore", "--config", second.configFile, file], { env: second.env });
  expect((await second.run("rita", "review x")).result.approvals).toEqual([{ user: "bob", revision, current: true }]);
  await second.process.stop();
});

test("doctor names the key of a glob that matches nothing, and of an owner who is nobody", async () => {
  const { name } = await site.project({ CODEOWNERS: "* @bob\n/ice/ @carl\n!a.f90 @bob\n" });
  const other = await site.project({ "a.f90": lines() });
  const rules = [{ into: ["trunk"], owners: "CODEOWNERS" }, { into: ["trnk"] }];
  const url = `${site.repository.svnUrl}/${name}`;
  site.bot.configure({
    users,
    projects: { um: { url, rules }, "um.x": { url: `${site.repository.svnUrl}/${other.name}`, rules } },
  });
  const { all, exitCode } = await runProgram(["doctor", "--config", site.bot.configFile], { env: site.bot.env });
  expect(exitCode).toBe(1);
  expect(all).toMatch(/projects\.um\.rules\[0\]\.owners: trunk\/CODEOWNERS, line 2: "carl".*carol/);
  expect(all).toContain('projects["um.x"].rules[1].into');
  expect(all).toContain("projects.um.rules[0].owners: trunk/CODEOWNERS, line 3");
  expect(all).toMatch(/projects\.um\.rules\[1\]\.into: "trnk" matches no branch/);
});
