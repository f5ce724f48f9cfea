import { lstatSync, readdirSync, readFileSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { limits } from "../../src/limits.ts";
import { metricsOf } from "../operations/rigs/metrics.ts";
import { callConsole, signIn } from "../support/console-session.ts";
import { lines, SVN_ACCOUNT } from "../support/repository.ts";
import { fenced } from "../support/site.ts";
import { useCheckedSite } from "./checked-site.ts";

const site = useCheckedSite({ checks: ["build", "suite"] });
const ENV = {
  FC: "gfortran",
  JENKINS_API_TOKEN: "jenkins-token-for-tests",
  COPIED: `--password=${SVN_ACCOUNT.SVN_PASSWORD}`,
};
beforeAll(() => Promise.all([site.checker("build", [], ENV), site.checker("suite", ["--keep", "kgo"])]));

test("a change lands once each check has passed on the merged tree, and not before", async () => {
  const { ok, say, edit, codeOf, verdicts, path, trunk } = await site.started({
    "build.sh": "grep alice a.f90 && grep trunk b.f90 && ! grep broken a.f90",
  });
  await edit(trunk, { "b.f90": lines({ 1: "trunk" }) });
  await edit(path, { "a.f90": lines({ 2: "alice", 3: "broken" }) });
  expect((await ok("rita", "status")).result).toMatchObject({ confirm: null, checks: [] });
  const { confirm, checks } = (await ok("alice", "try")).result;
  expect(checks.map(({ name }) => name)).toEqual(["build", "suite"]);
  expect(await verdicts()).toMatchObject([
    { name: "build", state: "failed", summary: "alice\ntrunk\nbroken" },
    { name: "suite", state: "passed" },
  ]);
  const refused = await say("mia", `confirm ${confirm}`);
  expect(refused.error.code).toBe("blocked");
  expect(refused.text).toContain(`try ${confirm} --check build`);

  await edit(path, { "a.f90": lines({ 2: "alice" }) });
  const mended = (await ok("alice", "update")).result.confirm;
  expect(await codeOf("mia", `confirm ${mended}`)).toBe("blocked");
  await ok("alice", "try");
  const [build] = await verdicts();
  await ok("mia", `confirm ${mended}`);
  const [tree] = site.treesOf("build", build.url);
  expect(await site.repository.cat(`${trunk}/a.f90`)).toBe(readFileSync(join(tree, "a.f90"), "utf8"));
});

test("the wrong revision is never tested: a verdict is of the previewed source on the previewed target", async () => {
  const { ok, edit, codeOf, verdicts, checks, path, trunk, revision } = await site.started({ "build.sh": "cat a.f90" });
  const { confirm } = (await ok("mia", "merge --into trunk")).result;
  const later = await edit(path, { "a.f90": lines({ 2: "slipped in" }) });
  const { text } = await ok("mia", "try");
  expect(text).toMatch(new RegExp(`^Checking the merge of \\S+@${revision} into`));
  expect(text).toContain(`has since reached r${later}, which is not in this change`);
  expect((await verdicts())[0].summary).toBe(lines({ 2: "alice" }).trimEnd());

  await edit(trunk, { "b.f90": lines({ 1: "outside" }) });
  for (const command of ["try", "confirm"]) expect(await codeOf("mia", `${command} ${confirm}`)).toBe("out-of-date");
  await ok("mia", `merge --into trunk --revision ${revision}`);
  expect([await checks(), await codeOf("mia", "confirm")]).toEqual([[], "blocked"]);
});

test("the same tree is checked once, whatever its message, its id or its conversation", async () => {
  const { ok, verdicts, elsewhere, name } = await site.started();
  await ok("alice", "try");
  const first = await verdicts();
  await site.repository.mucc("bob", "Unrelated", "mkdir", `${name}/tags`);
  for (const text of ["commit -m Reworded", "update"]) await ok("alice", text);
  await elsewhere.ok("mia", "merge x --into trunk");
  for (const again of [await ok("alice", "try"), await elsewhere.ok("mia", "try")]) {
    expect(again.result.checks).toEqual(first);
    expect(again.text).toContain("build, suite passed.");
  }
  await elsewhere.ok("mia", "confirm");
});

test("a flaky check is run again alone", async () => {
  const flag = join(site.signals, "flaked");
  const { ok, say, verdicts } = await site.started({ "suite.sh": `[ -e ${flag} ] || { touch ${flag}; exit 1; }` });
  const { confirm } = (await ok("alice", "try")).result;
  const [build, suite] = await verdicts();
  expect(suite).toMatchObject({ state: "failed", summary: "It ended with status 1, and printed nothing." });
  expect((await ok("alice", "try")).result.checks).toEqual([build, suite]);
  expect((await say("alice", "try --check suit")).text).toMatch(/Did you mean .?suite/);
  await ok("alice", `try ${confirm} --check Suite`);
  expect(await verdicts()).toMatchObject([build, { state: "passed" }]);
  expect(site.treesOf("build", build.url)).toHaveLength(1);
  await ok("mia", `confirm ${confirm}`);
});

test("a late verdict for an older candidate changes nothing", async () => {
  const gate = site.gate("late");
  const { ok, edit, codeOf, verdicts, checks, path } = await site.started({
    "build.sh": `${gate.script}! grep broken a.f90`,
  });
  await ok("mia", "try");
  await gate.reached();
  const [{ url: older }] = await checks();
  await edit(path, { "a.f90": lines({ 2: "broken" }) });
  await ok("mia", "update");
  gate.open();
  const { call } = await signIn(site.bot, "mia");
  const stateOf = async (url: string) => (await (await call(`/console${new URL(url).pathname}`)).json()).state;
  await expect.poll(() => stateOf(older)).toBe("passed");
  expect([await checks(), await codeOf("mia", "confirm")]).toEqual([[], "blocked"]);
  await ok("mia", "try");
  expect((await verdicts())[0].state).toBe("failed");
});

test("a long check holds no runner's lease, and delays no command in its own conversation", async () => {
  const gate = site.gate("long");
  const { ok, states, verdicts, elsewhere } = await site.started({ "build.sh": gate.script });
  await ok("alice", "try");
  await gate.reached();
  await expect.poll(states).toBe("running passed");
  expect(await metricsOf(site.bot)).toMatchObject({
    jobs_running: 0,
    queue_depth: 0,
    'checks_running{check="build"}': 1,
    'checkers_alive{check="build"}': 1,
  });
  await ok("alice", "log");
  await elsewhere.ok("bob", "branch-create other");
  await elsewhere.land("bob", "mkdir new -m New");

  // A run that nobody waits for any more takes no checker's time.
  await elsewhere.ok("bob", "try");
  const waiting = async () => (await metricsOf(site.bot))['checks_waiting{check="build"}'];
  expect(await waiting()).toBe(1);
  await elsewhere.ok("bob", "revert");
  expect([await waiting(), await states()]).toEqual([0, expect.stringMatching(/^running/)]);
  gate.open();
  expect((await verdicts())[0].state).toBe("passed");
});

test("nothing is checked that could not land, and the reply says why", async () => {
  const { ok, edit, codeOf, trunk, path, elsewhere } = await site.started();
  expect([await codeOf("rita", "try"), await codeOf("alice", "try zzzzzz")]).toEqual(["forbidden", "not-found"]);
  await edit(trunk, { "a.f90": lines({ 2: "trunk" }) });
  const conflicted = await ok("alice", "try");
  expect(conflicted.result).toMatchObject({ conflicts: [{ path: "a.f90" }], checks: [] });
  expect(await codeOf("alice", "try")).toBe("conflicts");
  await ok("alice", "merge trunk");
  await ok("alice", "resolve a.f90 --accept mine");
  expect(await ok("alice", "try")).toMatchObject({ result: { checks: [] }, text: expect.stringContaining("No rule") });

  await elsewhere.ok("mia", "switch trunk");
  expect((await elsewhere.say("mia", "try")).text).toContain("has no parent");
  await elsewhere.ok("mia", `move ${trunk}/b.f90 ${path}/c.f90`);
  expect((await elsewhere.say("mia", "confirm")).text).toContain("no one tree to check");
  expect((await elsewhere.say("mia", "try")).error.code).toBe("usage");
});

const PATCH = `diff --git a/b.f90 b/b.f90
--- a/b.f90
+++ b/b.f90
@@ -1,2 +1,2 @@
-line 1
+patched
 line 2
diff --git a/bin/run b/bin/run
new file mode 100755
--- /dev/null
+++ b/bin/run
@@ -0,0 +1 @@
+true
diff --git a/link b/link
new file mode 120000
--- /dev/null
+++ b/link
@@ -0,0 +1 @@
+a.f90
\\ No newline at end of file
diff --git a/old.txt b/old.txt
deleted file mode 100644
--- a/old.txt
+++ /dev/null
@@ -1 +0,0 @@
-old
`;

/** Each entry's kind, mode and bytes, and its properties as `svn` gives them. */
async function contentsOf(copy: string) {
  const paths = readdirSync(copy, { recursive: true }).filter((path) => !path.startsWith(".svn"));
  const entries = paths.map((path) => {
    const [file, stats] = [join(copy, path), lstatSync(join(copy, path))];
    if (stats.isSymbolicLink()) return [path, `link to ${readlinkSync(file)}`];
    return [path, stats.isFile() ? [stats.mode & 0o100, readFileSync(file, "latin1")] : "folder"];
  });
  const properties = await site.repository.svn(["proplist", "--recursive", "--verbose"], copy);
  return { entries: Object.fromEntries(entries), properties: `${properties}\n`.split(/^(?=Properties on)/m).sort() };
}

test("the tree that is checked is the tree that is committed, for merges, resolutions, patches and edits", async () => {
  const { ok, edit, verdicts, path, trunk } = await site.started({ "old.txt": "old\n", "c.f90": lines() });
  async function land(...commands: string[]) {
    for (const text of [...commands, "try"]) await ok("mia", text);
    const [build] = await verdicts();
    const { revision } = (await ok("mia", "confirm")).result;
    const committed = await contentsOf(await site.repository.checkout(`${trunk}@${revision}`));
    expect(await contentsOf(site.treesOf("build", build.url)[0]), commands[0]).toEqual(committed);
    return revision;
  }
  await edit(path, { "glacé/": "", "glacé/a b.bin": Buffer.from([0, 255, 13, 10]) });
  await land("merge --into trunk");

  await edit(path, { "a.f90": lines({ 2: "branch" }), "c.f90": lines({ 5: "branch", 15: "also" }) });
  await edit(trunk, { "a.f90": lines({ 2: "trunk" }), "c.f90": lines({ 5: "trunk" }) });
  const byHand = fenced("resolve a.f90 --accept edited", lines({ 2: "both" }));
  await land("merge --into trunk", byHand, "resolve c.f90 --accept mine-conflict");
  await land(`merge --custom -r ${await edit(path, { "picked.txt": "picked\n" })} --into trunk`);

  await ok("mia", "switch trunk");
  await land(`merge --reverse -r ${await land(fenced("commit -m Patch", PATCH))}`);
  await land("move c.f90 moved/d.f90 --parents");
  await land(`copy ${path}/glacé copied`);
  await land("propset svn:executable on a.f90");
  await land("propset svn:eol-style CRLF b.f90");
  await land("propdel svn:eol-style b.f90");
  await land("delete glacé");
}, 600_000);

const REGENERATE = `cp a.f90 expected; cmp -s expected kgo/a.out && exit
mv expected kgo/a.out; mkdir -p kgo/new; printf '\\000\\377' > kgo/new/b.bin; rm kgo/old.out
printf '\\000\\002' > kgo/.sum@2.o; echo junk > junk; exit 1`;
const KGO = { "suite.sh": REGENERATE, "kgo/": "", "kgo/a.out": "stale\n", "kgo/old.out": "old\n" };

test.each([
  ["merge", ["merge --into trunk"]],
  ["patch", ["switch trunk", fenced("commit -m Patch", PATCH.split("diff --git a/bin")[0])]],
])("the files that a check changed are added to a %s, shown, and checked again", async (_kind, commands) => {
  const { ok, say, codeOf, verdicts, trunk } = await site.started(KGO);
  for (const text of commands) await ok("mia", text);
  expect(await codeOf("mia", "update --from-check suite")).toBe("not-found");
  const { confirm } = (await ok("mia", "try")).result;
  await verdicts();
  expect((await ok("rita", "status")).text).toContain(`update --id ${confirm} --from-check suite`);
  expect((await say("mia", "update --from-check build")).text).toContain("offers no file");

  const amended = await ok("mia", "update --from-check suite");
  expect(amended.text).toContain("From the check suite: kgo/.sum@2.o, kgo/a.out, kgo/new/b.bin, kgo/old.out.");
  expect(amended.result.confirm).not.toBe(confirm);
  expect(amended.result.changes.map(({ path }) => path)).not.toContain("junk");
  const [build, suite] = await verdicts();
  expect(suite.state).toBe("passed");
  await ok("mia", "confirm");
  const committed = await contentsOf(await site.repository.checkout(trunk));
  expect(committed.entries["kgo/a.out"]).toEqual(committed.entries["a.f90"]);
  expect(await contentsOf(site.treesOf("build", build.url)[0])).toEqual(committed);
});

test("a file from a check never overwrites a newer commit, or a newer resolution", async () => {
  const { ok, edit, verdicts, trunk, path } = await site.started(KGO);
  await edit(path, { "kgo/a.out": "branch\n" });
  await edit(trunk, { "kgo/a.out": "trunk\n" });
  for (const text of ["try", "resolve kgo/a.out --accept mine-full", "try"]) await ok("mia", text);
  await verdicts();
  await edit(trunk, { "kgo/old.out": "newer\n" });
  const { text } = await ok("mia", "update --from-check suite");
  expect(text).toContain("what the check wrote is left out: kgo/old.out.");
  await ok("mia", "resolve kgo/a.out --accept theirs-full");
  await ok("mia", "confirm --override -m Testing");
  const found = await Promise.all(["a.out", "old.out"].map((name) => site.repository.cat(`${trunk}/kgo/${name}`)));
  expect(found).toEqual(["branch\n", "newer\n"]);
});

test("a new preview of the same merge names the resolutions and the check's files that it leaves behind", async () => {
  const { ok, edit, verdicts, trunk } = await site.started(KGO);
  await edit(trunk, { "a.f90": lines({ 2: "trunk" }) });
  await ok("alice", "try");
  expect((await ok("alice", "merge --into trunk")).text).not.toContain("not carried over");
  for (const text of ["resolve a.f90 --accept theirs-full", "try"]) await ok("alice", text);
  await verdicts();
  await ok("alice", "update --from-check suite");
  expect((await ok("mia", "merge --into trunk")).text).toMatch(/not carried over: a\.f90, .*kgo\/a\.out/);
});

test("files past the limit are not sent back, and a link is not followed", async () => {
  const { ok, say, verdicts, edit, path } = await site.started({
    "suite.sh": `mkdir kgo; ln -s ../a.f90 kgo/link; ! grep -q large a.f90 || head -c ${limits.artifactBytes + 1} /dev/zero > kgo/big`,
  });
  await ok("alice", "try");
  await verdicts();
  expect((await say("alice", "update --from-check suite")).text).toContain("It changed none");
  await edit(path, { "a.f90": "large\n" });
  for (const text of ["update", "try"]) await ok("alice", text);
  expect((await verdicts())[1].state).toBe("passed");
  expect((await ok("alice", "status")).text).toMatch(/No file was sent back: .* the limit is 500 files and 4 MiB/);
});

test("a running command's output is in the console, without a line that may end in half a secret", async () => {
  const gate = site.gate("live");
  const { ok, verdicts, checks } = await site.started({
    "build.sh": `echo "one $FCM_BOT_RUN_TOKEN"; printf %.20s $FCM_BOT_RUN_TOKEN\n${gate.script}echo $FCM_BOT_RUN_TOKEN | cut -c21-`,
  });
  await ok("alice", "try");
  await gate.reached();
  const [{ url }] = await checks();
  const { call } = await signIn(site.bot, "rita");
  const shown = async () => (await call(`/console${new URL(url).pathname}`)).json();
  await expect.poll(shown).toMatchObject({ state: "running", output: "one [secret]\n" });
  gate.open();
  await verdicts();
  expect((await shown()).output).toBe("one [secret]\n[secret]\n");
});

test("a command gets no secret, and its output is in the console for those who may read the project", async () => {
  const { ok, verdicts } = await site.started({ "build.sh": "env; printf '\\033[31mred\\033[0m\\n'; seq 400000" });
  await ok("alice", "try");
  const [{ url, summary }] = await verdicts();
  expect(summary.split("\n")).toHaveLength(20);
  const path = `/console${new URL(url).pathname}`;
  const { output } = await (await (await signIn(site.bot, "rita")).call(path)).json();
  expect(output).toMatch(/^red\n1\n2\n.*left out, as the limit is 1 MiB.*\n400000\n$/ms);
  expect(output.match(/^(FCM_BOT|SVN|JENKINS)_\w+/gm).sort()).toEqual(
    ["CHECK", "RUN_ID", "RUN_TOKEN", "RUN_URL"].map((name) => `FCM_BOT_${name}`),
  );
  expect(output).toMatch(/^FCM_BOT_RUN_TOKEN=\[secret\]$/m);
  expect(output).toMatch(/^FC=gfortran$/m);
  expect(output).not.toMatch(/^COPIED=/m);
  expect((await (await signIn(site.bot, "outsider")).call(path)).status).toBe(404);
  expect((await callConsole(site.bot, path)).status).toBe(401);
});
