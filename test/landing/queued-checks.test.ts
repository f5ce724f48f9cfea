import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { DAY, HOUR } from "../../src/time.ts";
import { GITHUB_SECRETS } from "../fakes/github.ts";
import { openLedger } from "../operations/rigs/ledger-file.ts";
import { configureBot, runProgram } from "../support/bot.ts";
import { startChecker } from "../support/checker.ts";
import { lines } from "../support/repository.ts";
import { until } from "../support/sandbox.ts";
import { fenced } from "../support/site.ts";
import { patch, startQueueSite } from "./queue-site.ts";

const trunkNeeds = (...checks: string[]) => [{ into: ["trunk"], checks, close_ticket: true }];
const { sandbox, repository, github, config, bot, createGate, createProject } = await startQueueSite({
  free: [],
  reviewed: [{ into: ["trunk"], approvals: 1 }],
  checked: trunkNeeds("build"),
  twice: trunkNeeds("build", "absent"),
  cluster: trunkNeeds("cluster"),
});

test("an edit is checked with the whole of its target, whichever paths a newer commit touches", async () => {
  const { ok, say, edit, drained, files } = await createProject("checked");
  await ok("mia", "delete trunk/a.f90 -m Unused");
  await ok("mia", "try");
  await until("a pass", async () => (await ok("mia", "status")).result.checks[0].state === "passed");
  const gate = createGate();
  await edit(gate.file);
  expect((await say("mia", "confirm")).error?.code).toBe("out-of-date");

  await ok("mia", "land");
  await gate.reached(0);
  await edit({ "b.f90": "moved\n" });
  for (const run of [0, 1]) gate.open(run);
  await drained();
  expect([gate.runs(), await files()]).toEqual([2, ["b.f90", "gate"]]);

  await ok("mia", "mkdir trunk/urgent -m Urgent");
  await edit({ "b.f90": "again\n" });
  await ok("mia", "confirm --override -m Urgent");
  await ok("mia", "delete trunk -m Everything");
  expect((await say("mia", "land")).error?.code).toBe("blocked");
});

test("a commit from outside that Subversion lets in beside a patch is named", async () => {
  const { ok, edit, name } = await createProject("checked");
  for (const text of ["switch trunk", fenced("commit -m More", patch("a.f90")), "try"]) await ok("mia", text);
  await until("a pass", async () => (await ok("mia", "status")).result.checks[0].state === "passed");
  const hook = sandbox.folder("hook");
  repository.hook(
    "pre-commit",
    `export PATH='${process.env.PATH}'
     svnlook changed -t "$2" "$1" | grep -q ${name}/trunk/a.f90 || exit 0
     touch ${hook}/held; until [ -e ${hook}/go ] || [ ! -d ${hook} ]; do sleep 0.05; done`,
  );
  const confirmed = ok("mia", "confirm");
  await until("the hook", () => existsSync(join(hook, "held")));
  const late = await edit({ "b.f90": "late\n" });
  writeFileSync(join(hook, "go"), "");
  expect((await confirmed).text).toContain(`r${late} reached the branch from outside`);
  repository.hook("pre-commit", "exit 0");
});

test("a queued property does not replace a value that nobody was shown, and other targets go on meanwhile", async () => {
  const { ok, ticket, drained, trunk } = await createProject("free");
  const work = await ticket({ c: "c\n" });
  await ok("mia", "freeze -m Wait");
  for (const text of ["propset owner first trunk", "propset other kept trunk"]) {
    await ok("mia", `${text} -m Set`);
    await ok("mia", "land");
  }
  for (const text of ["revert", "propset owner second trunk -m Set", "land"]) await work.ok("mia", text);
  await ok("mia", `mkdir ${work.branch}/new -m New`);
  expect((await ok("mia", "land")).result.position).toBe(1);
  await until("the branch's own queue", async () => (await repository.list(work.branch)).length === 4);

  await ok("mia", "unfreeze");
  await drained();
  expect(await work.reply(/out of the queue|Landed as .*owner/)).toContain("has changed since the preview");
  const read = (name: string) => repository.svn(["propget", name, repository.url(trunk)]);
  expect([await read("owner"), await read("other")]).toEqual(["first", "kept"]);
});

test("a queued patch whose confirm failed, but whose commit landed after all, is not applied again", async () => {
  const { ok, say, trunk, drained } = await createProject("free");
  for (const text of ["freeze -m Wait", "switch trunk", fenced("commit -m More", patch("a.f90")), "land"]) {
    await ok("mia", text);
  }
  repository.hook("pre-commit", "exit 1");
  const failed = await say("mia", "confirm --override -m Urgent");
  repository.hook("pre-commit", "exit 0");
  expect((await say("mia", "confirm")).error.code).toBe("blocked");
  const copy = await repository.checkout(trunk);
  writeFileSync(join(copy, "a.f90"), lines({ 2: "line 2\nmore" }));
  await repository.svn(["commit", "-m", "More", `--with-revprop=fcm-bot:job=${failed.id}`], copy);
  const late = await repository.head();
  await ok("mia", "unfreeze");
  await drained();
  expect(await repository.head()).toBe(late);
});

test("one failure takes an entry out at once, and a check that the rules drop holds up nothing", async () => {
  const { name, ticket } = await createProject("twice");
  const gate = createGate();
  const [bad, good] = [await ticket({ bad: "?\n" }), await ticket(gate.file)];
  for (const work of [bad, good]) await work.ok("mia", "land");
  expect(await bad.reply(/out of the queue/)).toContain("bad does not compile");

  await gate.reached(0);
  const project = { ...config.projects[name], rules: trunkNeeds("build") };
  bot.configure({ ...config, projects: { ...config.projects, [name]: project } });
  await until("the new rules", async () => (await good.ok("mia", "status")).result.checks.length === 1);
  gate.open(0);
  await good.reply(/Landed as/);
});

test("the hung check of a cancelled entry gives way to the next", async () => {
  const { ticket } = await createProject("checked");
  const gate = createGate();
  onTestFinished(() => gate.open(0));
  const [hung, behind] = [await ticket(gate.file), await ticket({ d: "d\n" })];
  for (const work of [hung, behind]) await work.ok("mia", "land");
  await gate.reached(0);
  await hung.ok("mia", "land --cancel");
  await behind.reply(/Landed as/);
  expect((await hung.ok("mia", "status")).result.checks).toEqual([]);
});

test("if the last checker dies, try and land each say so once, and a verdict outlives the next", async () => {
  const { ticket } = await createProject("cluster");
  const [landing, tried] = [await ticket({ c: "c\n" }), await ticket({ d: "d\n" })];
  const folder = sandbox.folder("cluster");
  const start = (script: string) => startChecker(sandbox, bot, "cluster", ["sh", "-c", `cd ${folder}; ${script}`]);
  const first = await start(`touch began; while [ -d ${folder} ]; do sleep 1; done`);
  await github.say(bot.url, landing.issue, "mia", "/fcm land");
  await until("the command", () => existsSync(join(folder, "began")));
  expect(await github.say(bot.url, tried.issue, "mia", "/fcm try")).toContain("waiting for its checker");
  await first.stop("SIGKILL");
  for (const work of [landing, tried]) await work.reply(/no checker for it is alive/);

  const second = await start("echo $FCM_BOT_RUN_URL $FCM_BOT_RUN_TOKEN >> runs; exit 75");
  await until("both to be handed over", () => second.log().split("The verdict comes later").length === 3);
  await second.stop("SIGKILL");
  const runs = readFileSync(join(folder, "runs"), "utf8").trim().split("\n");
  for (const [url, token] of runs.map((run) => run.split(" "))) {
    await fetch(url, { method: "POST", headers: { authorization: `Bearer ${token}` }, body: '{"state": "passed"}' });
  }
  await landing.reply(/Landed as/);
  await tried.reply(/cluster passed/);
  expect([landing.comments().length, tried.comments().length]).toEqual([3, 3]);
});

test("try after a fix checks the fix, but an id or a place in the queue keeps its source revision", async () => {
  const { ok, ticket, edit, files } = await createProject("checked");
  const work = await ticket({ bad: "?\n" });
  expect(await github.say(bot.url, work.issue, "mia", "/fcm try")).toContain("Checking");
  expect(await work.reply(/did not pass/)).toMatch(/Once the branch is mended\W+fcm try\W*$/m);
  const fix = await repository.commit("alice", "Fix", work.branch, { bad: null, good: "!\n" });
  for (const text of [`try ${work.id}`, "status"]) {
    expect((await work.ok("mia", text)).text).toContain(`r${fix}, which is not in this change`);
  }
  await edit({ "b.f90": "moved\n" });
  const { text, result } = await work.ok("alice", "try");
  expect(text).toMatch(new RegExp(`^Checking the merge of \\S+@${fix} into`));
  expect(result.confirm).not.toBe(work.id);

  await ok("mia", "freeze -m Wait");
  const later = await repository.commit("alice", "Later", work.branch, { later: "!\n" });
  expect((await work.ok("mia", `land ${result.confirm}`)).text).toContain(`r${later}, which is not in this change`);
  expect((await work.ok("alice", "try")).result.confirm).toBe(result.confirm);
  await edit({ "b.f90": "again\n" });
  for (const command of ["status", "try"]) {
    const reply = (await work.say("alice", command)).text;
    expect(reply).toContain("is in the queue");
    expect(reply).not.toContain("To preview it again");
  }
  await ok("mia", "unfreeze");
  expect(await work.reply(/Landed as/)).toContain("stays open");
  expect([await files(), github.setIssue(work.issue).state]).toEqual([["a.f90", "b.f90", "good"], "open"]);
});

test("an entry that is approved during a freeze is not shown as unapproved, and does not expire", async () => {
  const { ok, ticket } = await createProject("reviewed");
  const work = await ticket({ c: "c\n" });
  const isOnHold = async () => (await ok("rita", "queue")).text.includes("waiting for approval");
  await work.ok("mia", "land");
  await until("it to be on hold", isOnHold);
  await ok("mia", "freeze -m Release");
  await work.ok("bob", "approve");
  expect(await isOnHold()).toBe(false);

  using ledger = openLedger(bot);
  ledger.exec(`PRAGMA busy_timeout = 10000; UPDATE pending SET expires_at = ${Date.now() + HOUR}`);
  const expiry = () => ledger.rows(`SELECT expires_at FROM pending WHERE id = '${work.id}'`)[0].expires_at;
  await until("a later expiry", () => expiry() > Date.now() + DAY);
  await ok("mia", "unfreeze");
  await work.reply(/Landed as/);
});

test("an entry that is restored in mid-check is checked again, and lands once", async () => {
  const { name, ticket, conversation, files } = await createProject("checked");
  const gate = createGate();
  const work = await ticket(gate.file);
  await work.ok("mia", "land");
  await gate.reached(0);
  const file = join(sandbox.folder("backup"), "backup.gz");
  const program = (command: string, { url, env }) => runProgram([command, "--edge", url, file], { env });
  expect((await program("backup", bot)).exitCode).toBe(0);
  await bot.process.stop();
  const head = await repository.head();

  const second = await configureBot(sandbox, config, GITHUB_SECRETS);
  await second.start("serve");
  expect((await program("restore", second)).exitCode).toBe(0);
  expect((await conversation(name, second).ok("mia", "queue")).result.entries).toMatchObject([{ id: work.id }]);
  expect(await repository.head()).toBe(head);
  await startChecker(sandbox, second, "build", ["true"], ["--once"]);
  await work.reply(/Landed as/);
  expect([await repository.head(), await files()]).toEqual([head + 1, ["a.f90", "b.f90", "gate"]]);
});
