import { globSync, readFileSync } from "node:fs";
import { execa } from "execa";
import { expect, test } from "vitest";
import { declarations } from "../../src/commands/catalogue.ts";
import { startChecker } from "../support/checker.ts";
import { lines } from "../support/repository.ts";
import { until } from "../support/sandbox.ts";
import { fenced } from "../support/site.ts";
import { useTranscripts } from "./transcript.ts";

// Whole replies and results, as people and programs get them. After a change of wording, run this with --update.
const site = useTranscripts((folder) => ({
  branching: {},
  merges: {},
  plain: { style: "svn" },
  conflicts: {},
  patches: {},
  reading: {},
  edits: {},
  reports: {},
  approvals: { rules: [{ into: ["trunk"], approvals: 1 }] },
  checks: { rules: [{ into: ["trunk"], checks: ["build"] }] },
  queue: { rules: [{ into: ["trunk"], approvals: 1 }] },
  git: { git: { url: `${folder}/remote.git` } },
}));

const PATCH = "--- a.f90\n+++ a.f90\n@@ -2 +2 @@\n-line 2\n+patched\n--- /dev/null\n+++ new.f90\n@@ -0,0 +1 @@\n+new\n";

test("branches", async () => {
  const { say, edit, trunk, matches } = site.open("branching");
  await say("alice", "status");
  const { branch } = await say("alice", "branch-create --ticket 23 quiet");
  await say("alice", "branch-create --ticket 23 quiet");
  await say("rita", "branch-create other");
  await edit(branch, { "a.f90": lines({ 2: "alice" }) });
  await edit(trunk, { "b.f90": lines({ 3: "trunk" }) });
  for (const command of ["branch-list", "branch-info", "branch-diff", "branch-diff --summarize", "branch-diff --wiki"])
    await say("alice", command);
  for (const command of ["branch-rebase", "confirm", "switch trunk", `branch-delete ${branch}`])
    await say("alice", command);
  await edit(branch, { "a.f90": lines({ 2: "late" }) });
  for (const command of ["confirm", "update", "confirm", "branch-info nothing"]) await say("alice", command);
  await matches();
});

test.for(["merges", "plain"])("merging in the project %s", async (name) => {
  const { say, prepare, conversation, edit, trunk, matches } = site.open(name);
  const { branch } = await prepare("alice", "branch-create x");
  await say("alice", "merge");
  await edit(branch, { "a.f90": lines({ 2: "alice" }) });
  await edit(trunk, { "b.f90": lines({ 3: "trunk" }) });
  await say("rita", "merge");
  for (const command of ["mergeinfo trunk x", "merge --dry-run", "merge", "diff", 'commit -m "Sync"', "status"])
    await say("alice", command);
  await say("bob", "confirm");
  await say("alice", "confirm");

  const { confirm } = await say("alice", "merge --into trunk");
  await say("alice", "confirm");
  await say("mia", "confirm");
  await conversation(`${name} 2`).say("bob", `revert ${confirm}`);
  await edit(trunk, { "c.f90": "new\n" });
  for (const command of [`confirm ${confirm}`, "status", "update"]) await say("mia", command);
  const { revision } = await say("mia", "confirm");

  for (const command of [`merge --change -${revision} --into trunk`, "confirm", "merge --into trunk"])
    await say("mia", command);
  for (const command of ["merge --into trunk --again", "confirm"]) await say("mia", command);
  const picked = await edit(trunk, { "b.f90": lines({ 3: "trunk", 9: "fix" }) });
  for (const command of [`merge --change ${picked}`, `merge --change ${picked} --record-only`, "revert"])
    await say("alice", command);
  await say("alice", `merge trunk --custom --revision ${picked} --dry-run`);
  await matches();
});

test("conflicts", async () => {
  const { say, prepare, edit, trunk, repository, matches } = site.open("conflicts");
  const { branch } = await prepare("alice", "branch-create x");
  await edit(branch, { "a.f90": lines({ 2: "mine" }), "b.f90": lines({ 5: "mine" }) });
  await edit(trunk, { "a.f90": lines({ 2: "theirs" }) });
  await repository.mucc("bob", "Rename", "mv", "conflicts/trunk/b.f90", "conflicts/trunk/c.f90");
  for (const command of ["merge", "confirm", "land", "try", "conflicts", "resolve b.f90 --accept rename"])
    await say("alice", command);
  await say("alice", fenced("resolve a.f90 --accept edited", lines({ 2: "both" })));
  await edit(trunk, { "a.f90": lines({ 2: "theirs again" }) });
  for (const command of ["update", "resolve . --accept theirs", "status --verbose", "confirm"])
    await say("alice", command);
  await matches();
});

test("patches", async () => {
  const { say, prepare, edit, repository, matches } = site.open("patches");
  const { branch } = await prepare("alice", "branch-create x");
  await say("alice", fenced("commit", PATCH));
  await repository.svn(["lock", "--username=olga", "-m", "Mine", repository.url(`${branch}/a.f90`)]);
  await say("alice", fenced('commit -m "Patch"', PATCH));
  for (const command of ["status", 'commit -m "Reworded"', "confirm"]) await say("alice", command);
  await repository.svn(["unlock", "--username=olga", repository.url(`${branch}/a.f90`)]);
  for (const command of ["mkdir docs", "add --check", "add --check --skip new.f90"]) await say("alice", command);
  await edit(branch, { "b.f90": lines({ 3: "late" }) });
  for (const command of ["confirm", "update"]) await say("alice", command);
  repository.hook("pre-commit", 'echo "Not today" >&2; exit 1');
  await say("alice", "confirm");
  repository.hook("pre-commit", "exit 0");
  await say("alice", "confirm");
  await matches();
});

test("reading", async () => {
  const { say, prepare, edit, trunk, repository, matches } = site.open("reading");
  await edit(trunk, { "a.f90": lines({}, 3) });
  await repository.mucc("bob", "Tidy", "propset", "svn:eol-style", "native", "reading/trunk/a.f90");
  await prepare("alice", "switch trunk");
  for (const command of [
    ...["log", "list", "cat a.f90", "info a.f90", "blame a.f90", "diff --change 3", "proplist a.f90"],
    ...["propget svn:eol-style a.f90", "keyword-print", "loc-layout", "browse", "whoami", "login", "logout"],
    ...["help", "help merge", "mrege", "cat nothing"],
  ])
    await say("alice", command);
  await say("mia", "reindex");
  await matches();
});

test("edits", async () => {
  const { say, prepare, edit, trunk, matches } = site.open("edits");
  await prepare("mia", "switch trunk");
  await say("mia", "project-create edits");
  for (const command of [
    ...["mkdir docs", "copy a.f90 docs", "move b.f90 c.f90", "propset owner mia a.f90", "propdel owner a.f90"],
    "copy fcm:edits_tr fcm:edits_tg/1.0",
  ]) {
    await say("mia", command);
    await say("mia", "confirm");
  }
  await say("mia", "delete c.f90");
  await edit(trunk, { "c.f90": "late\n" });
  for (const command of ["confirm", "update", "diff", "confirm"]) await say("mia", command);
  await matches();
});

test("reports", async () => {
  const { say, prepare, edit, matches } = site.open("reports");
  await prepare("alice", "branch-create empty");
  for (const name of ["one", "two"]) {
    const { branch } = await prepare("alice", `branch-create ${name}`);
    await edit(branch, { "a.f90": lines({ 2: name }) });
  }
  for (const command of ["overlaps", "merge one --into trunk", "confirm", "stale --days 0", "timeline", "roadmap"])
    await say("mia", command);
  for (const command of ["wiki Start", "stale --days 0 --prune", "confirm", "stale --days 0 --prune"])
    await say("mia", command);
  await matches();
});

test("approvals", async () => {
  const { say, prepare, edit, matches } = site.open("approvals");
  const { branch } = await prepare("alice", "branch-create x");
  await edit(branch, { "a.f90": lines({ 2: "alice" }) });
  for (const command of ["approve", "review", "unapprove"]) await say("bob", command);
  for (const command of ["merge --into trunk", "confirm"]) await say("mia", command);
  await say("alice", "approve");
  for (const command of ["approve", "status --verbose", "unapprove", "approve"]) await say("bob", command);
  for (const command of ['freeze -m "Release"', "status --verbose", "confirm", "unfreeze", "confirm"])
    await say("mia", command);
  await prepare("mia", "switch trunk");
  const { confirm } = await say("mia", "mkdir docs");
  await say("bob", `review --id ${confirm}`);
  await say("bob", 'confirm --override -m "Urgent"');
  await say("mia", 'confirm --override -m "Urgent"');
  await matches();
});

test("checks", async () => {
  const { say, prepare, edit, matches } = site.open("checks");
  const script = '[ ! -e bad ] || { echo "bad does not compile"; exit 1; }; echo made > made.txt';
  // No checker is alive while a reply is written, so none can catch a run halfway.
  async function verdict(state: string) {
    const checker = await startChecker(site.sandbox, site.bot, "build", ["sh", "-c", script], ["--keep", "made.txt"]);
    await until(state, async () => (await prepare("rita", "status")).checks[0]?.state === state);
    await checker.stop();
  }
  const { branch } = await prepare("alice", "branch-create x");
  await edit(branch, { bad: "bad\n" });
  for (const command of ["merge --into trunk", "confirm"]) await say("mia", command);
  await prepare("mia", "try");
  await verdict("failed");
  for (const command of ["try", "status", "confirm"]) await say("mia", command);
  await edit(branch, { bad: null, good: "good\n" });
  await say("mia", "try");
  await verdict("passed");
  for (const command of ["try", "update --from-check build"]) await say("mia", command);
  await verdict("passed");
  await say("mia", "confirm");
  await matches();
});

test("the merge queue", async () => {
  const { say, conversation, comment, edit, trunk, matches } = site.open("queue");
  async function ticket(issue: number, files: Record<string, string>) {
    site.github.setIssue(issue);
    const talk = conversation(`github:example/um#${issue}`);
    await edit((await talk.prepare("alice", `branch-create work${issue}`)).branch, files);
    await talk.prepare("mia", "merge --into trunk");
    return talk;
  }
  const [one, two] = [
    await ticket(1, { "a.f90": lines({ 2: "one" }) }),
    await ticket(2, { "b.f90": lines({ 2: "two" }) }),
  ];
  await say("mia", 'freeze -m "Release"');
  await one.say("alice", "land");
  await one.say("mia", "land");
  await two.prepare("bob", "approve");
  await two.say("mia", "land");
  await two.say("bob", "land --cancel");
  for (const command of ["land --cancel", "land", "status", "update", "land", "queue"]) await two.say("mia", command);
  await edit(trunk, { "b.f90": lines({ 2: "clash" }) });
  await say("mia", "unfreeze");
  await comment(2, /conflict/);
  await one.prepare("bob", "approve");
  await comment(1, /Landed/);
  await matches();
});

test("to Git", async () => {
  const { say, prepare, edit, repository, matches } = site.open("git");
  const [clone, remote] = [site.sandbox.folder("clone"), `${site.sandbox.directory}/remote.git`];
  await execa("git", ["init", "--bare", "--initial-branch=main", remote]);
  await execa("git", ["svn", "clone", repository.url("/git/trunk"), clone]);
  await execa("git", ["push", remote, "HEAD:refs/heads/main"], { cwd: clone });
  const { branch } = await prepare("alice", "branch-create x");
  await edit(branch, { "a.f90": lines({ 2: "alice" }) });
  const { confirm } = await say("alice", "to-git");
  for (const command of ["diff", "land", `review --id ${confirm}`, 'commit -m "Why"', "status --verbose"])
    await say("alice", command);
  await edit(branch, { "a.f90": lines({ 2: "late" }) });
  for (const command of ["confirm", "update", "confirm", "to-git"]) await say("alice", command);
  await matches();
});

test("every command has a reply in a snapshot", () => {
  const snapshots = globSync(`${import.meta.dirname}/snapshots/*`).map((file) => readFileSync(file, "utf8"));
  const sent = new Set(Array.from(snapshots.join("").matchAll(/^>>> \w+: \/fcm (\S+)/gm), ([, name]) => name));
  expect(declarations.map(({ name }) => name).filter((name) => !sent.has(name))).toEqual([]);
});
