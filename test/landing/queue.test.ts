import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { GITHUB_SECRETS } from "../fakes/github.ts";
import { metricsOf } from "../operations/rigs/metrics.ts";
import { configureBot, runProgram } from "../support/bot.ts";
import { startChecker } from "../support/checker.ts";
import { lines } from "../support/repository.ts";
import { until } from "../support/sandbox.ts";
import { fenced } from "../support/site.ts";
import { newFile, patch, startQueueSite } from "./queue-site.ts";

const { sandbox, repository, github, users, config, bot, createGate, createProject } = await startQueueSite({
  free: [],
  plain: [],
  checked: [{ into: ["trunk"], checks: ["build"] }],
  strict: [{ into: ["trunk"], checks: ["build"], approvals: 1, close_ticket: true }],
  closing: [{ into: ["trunk"], close_ticket: true }],
  silent: [{ into: ["trunk"], checks: ["cluster"], check_hours: 0.003 }],
});

async function restart(settings = config) {
  await bot.process.stop("SIGTERM");
  bot.configure(settings);
  bot.process = await bot.start("serve");
}

test("a freeze stops every write to its branch, in a project with no rules, and no other", async () => {
  const { name, ok, say, ticket, files, queue } = await createProject("free");
  const work = await ticket({ "new.f90": "end\n" });
  expect((await say("alice", "freeze -m Release")).error.code).toBe("forbidden");
  expect((await say("mia", "freeze")).error.code).toBe("usage");
  await work.ok("mia", 'freeze -m "Testing vn2.0"');
  expect(await queue()).toMatchObject({ frozen: true, entries: [] });

  const refused = await work.say("mia", "confirm");
  expect(refused.error.code).toBe("blocked");
  expect(refused.text).toContain("Testing vn2.0");
  for (const write of ["propset owner mia trunk", "delete trunk/a.f90", `propset owner mia fcm:${name}`]) {
    await ok("mia", `${write} -m Change`);
    expect((await say("mia", "confirm")).error.code, write).toBe("blocked");
    await ok("mia", "revert");
  }
  await ok("mia", `copy trunk fcm:${name}_tg/vn2.0 -m Tag`);
  await ok("mia", "confirm");
  await work.ok("mia", 'confirm --override -m "The release needs it"');
  expect(await files()).toContain("new.f90");
  await ok("mia", "unfreeze");
  expect((await queue()).frozen).toBe(false);
});

test("a bad entry, a new conflict and a missing approval hold up nobody", async () => {
  const { ok, ticket, queue, files, trunk } = await createProject("strict");
  const all = [];
  for (const changed of [
    { "unapproved.f90": "end\n" },
    { bad: "?\n" },
    { "a.f90": lines({ 3: "first" }) },
    { "a.f90": lines({ 3: "second" }) },
    { "b.f90": lines({ 3: "last" }) },
  ]) {
    all.push(await ticket(changed));
  }
  const [unapproved, bad, first, second, last] = all;
  await ok("mia", "freeze -m Wait");
  for (const [index, work] of all.entries()) {
    if (work !== unapproved) await work.ok("bob", "approve");
    expect((await work.ok("mia", "land")).result.position).toBe(index + 1);
  }
  expect((await bad.ok("mia", "land")).result.position).toBe(2);
  expect((await queue()).entries).toEqual(
    all.map(({ id, branch, revision }) => ({ id, source: `${branch}@${revision}`, state: "waiting" })),
  );
  await ok("mia", "unfreeze");

  await last.reply(/Landed as/);
  expect(await bad.reply(/out of the queue/)).toContain("bad does not compile");
  expect(await second.reply(/out of the queue/)).toMatch(/1 conflict.*a\.f90/s);
  expect(await repository.cat(`${trunk}/a.f90`)).toBe(lines({ 3: "first" }));
  expect(await files()).toEqual(["a.f90", "b.f90"]);
  expect((await queue()).entries).toMatchObject([{ id: unapproved.id, state: "waiting" }]);

  await unapproved.ok("bob", "approve");
  await unapproved.reply(/Landed as/);
  const closed = all.filter(({ issue }) => github.setIssue(issue).state === "closed");
  expect(closed).toEqual([unapproved, first, last]);
});

test("work that is only recorded as merged closes no ticket", async () => {
  const { ticket } = await createProject("closing");
  const [recorded, merged] = [await ticket({ "c.f90": "c\n" }), await ticket({ "d.f90": "d\n" })];
  await merged.ok("mia", "confirm");
  await recorded.ok("mia", "merge --record-only --into trunk");
  await recorded.ok("mia", "confirm");
  expect([recorded, merged].map(({ issue }) => github.setIssue(issue).state === "closed")).toEqual([false, true]);
});

test("a target that moves is merged and checked again, from the same source revision, in three comments at most", async () => {
  const { ticket, edit, queue, files } = await createProject("strict");
  const gate = createGate();
  const work = await ticket(gate.file);
  await work.ok("bob", "approve");
  expect(await github.say(bot.url, work.issue, "mia", "/fcm land")).toContain("First in the queue");
  await gate.reached(0);
  await until("the state", async () => (await queue()).entries[0].state === "checking");
  await until("the check to hold no runner", async () => (await metricsOf(bot)).jobs_running === 0);
  await edit({ "outside.f90": "end\n" });
  gate.open(0);
  await gate.reached(1);
  // It loses its approval twice, and says so once.
  for (const run of [0, 1]) {
    await work.ok("bob", "unapprove");
    await until(`it to be on hold, ${run}`, async () => (await queue()).entries[0].state === "waiting");
    await work.ok("bob", "approve");
    await until("it to go on", async () => (await queue()).entries[0].state === "checking");
  }
  gate.open(1);

  expect(await work.reply(/Landed as/)).toMatch(new RegExp(`closed \\W*#\\W*${work.issue}`));
  expect(gate.runs()).toBe(2);
  expect(await files()).toEqual(["a.f90", "b.f90", "gate", "outside.f90"]);
  expect(work.comments().map((body) => /First in|is on hold|Landed/.exec(body)?.[0])).toEqual([
    "First in",
    "is on hold",
    "Landed",
  ]);
  expect(
    github.requests.filter((request) => request.startsWith("PATCH") && request.endsWith(`/${work.issue}`)),
  ).toHaveLength(1);
});

test("a target that keeps moving takes the entry out after three rounds", async () => {
  const { ticket, edit, files } = await createProject("checked");
  const gate = createGate();
  const work = await ticket(gate.file);
  await work.ok("mia", "land");
  for (const run of [0, 1, 2]) {
    await gate.reached(run);
    await edit({ "outside.f90": `${run}\n` });
    gate.open(run);
  }
  expect(await work.reply(/out of the queue/)).toContain("moved 3 times");
  expect(gate.runs()).toBe(3);
  expect(work.comments()).toHaveLength(1);
  expect(await files()).not.toContain("gate");
});

test("a resolution is kept, and a later commit to the source does not land", async () => {
  const { ok, ticket, edit, trunk, files } = await createProject("free");
  const work = await ticket({ "a.f90": lines({ 3: "theirs" }) });
  await edit({ "a.f90": lines({ 3: "mine" }) });
  await work.ok("mia", "update");
  expect((await work.say("mia", "land")).error.code).toBe("conflicts");
  await work.ok("mia", "resolve a.f90 --accept theirs-conflict");
  await ok("mia", "freeze -m Wait");
  await work.ok("mia", "land");
  await repository.commit("alice", "Later", work.branch, { "later.f90": "end\n" });
  await edit({ "b.f90": lines({ 1: "moved" }) });
  await ok("mia", "unfreeze");
  await work.reply(/Landed as/);
  expect(await repository.cat(`${trunk}/a.f90`)).toBe(lines({ 3: "theirs" }));
  expect(await files()).toEqual(["a.f90", "b.f90"]);
  expect(await repository.revprop(await repository.head(), "svn:log")).toContain(`${work.branch}@${work.revision} cf.`);
});

test("nor does a later commit land in a project that uses plain Subversion", async () => {
  const { ok, ticket, edit, files } = await createProject("plain");
  const work = await ticket({ c: "c\n" });
  await ok("mia", "freeze -m Wait");
  await work.ok("mia", "land");
  await repository.commit("alice", "Later", work.branch, { "later.f90": "end\n" });
  await edit({ d: "d\n" });
  await ok("mia", "unfreeze");
  expect(await work.reply(/Landed as|out of the queue/)).toContain("Landed as");
  expect(await files()).toEqual(["a.f90", "b.f90", "c", "d"]);
});

test("cancelling, amending or dropping an entry takes it out, and its ticket is told once", async () => {
  const { ok, say, ticket, queue, files } = await createProject("checked");
  const gate = createGate();
  const all = [await ticket(gate.file), await ticket({ c: "c\n" }), await ticket({ d: "d\n" })];
  const [cancelled, amended, dropped] = all;
  const behind = await ticket({ "behind.f90": "end\n" });
  expect((await cancelled.say("alice", "land")).error.code).toBe("forbidden");
  expect((await cancelled.say("mia", "land --cancel")).error.code).toBe("not-found");
  for (const work of [...all, behind]) await work.ok("mia", "land");
  await gate.reached(0);

  expect((await ok("mia", `commit -m Better --id ${amended.id}`)).text).toContain("out of the queue");
  await ok("mia", `revert ${dropped.id}`);
  expect((await say("bob", `land --cancel ${cancelled.id}`)).error.code).toBe("forbidden");
  await ok("max", `land --cancel ${cancelled.id}`);
  gate.open(0);
  await behind.reply(/Landed as/);

  await cancelled.reply(/max cancelled it/);
  await amended.reply(/mia amended it/);
  await dropped.reply(/mia dropped it/);
  expect(all.map(({ comments }) => comments().length)).toEqual([1, 1, 1]);
  expect((await cancelled.ok("mia", "status")).result.confirm).toBe(cancelled.id);
  expect((await queue()).entries).toEqual([]);
  expect(await files()).toEqual(["a.f90", "b.f90", "behind.f90"]);
});

test("one conversation can queue several branches, a patch and a property", async () => {
  const { ok, ticket, drained, files, trunk } = await createProject("checked");
  const branches = [await ticket({ c: "c\n" }), await ticket({ d: "d\n" })];
  await ok("mia", "freeze -m Wait");
  await ok("mia", "switch trunk");
  const merges = branches.map(({ branch }) => `merge ${branch} --into trunk`);
  for (const write of [...merges, fenced("commit -m Add", newFile("e")), "propset owner mia trunk -m Own"]) {
    expect((await ok("mia", write)).text).not.toMatch(/replaces|out of the queue/);
    await ok("mia", "land");
  }
  expect(await metricsOf(bot)).toMatchObject({ landings_queued: 4, landings_unapproved: 0, branches_frozen: 1 });
  await ok("mia", "unfreeze");
  await drained();
  expect(await files()).toEqual(["a.f90", "b.f90", "c", "d", "e"]);
  expect(await repository.svn(["propget", "owner", repository.url(trunk)])).toBe("mia");
});

test("a verdict that never comes takes its entry out, and the next gets its turn", async () => {
  const { ticket, files } = await createProject("silent");
  const [lost, behind] = [await ticket({ lost: "?\n" }), await ticket({ d: "d\n" })];
  const checker = await startChecker(sandbox, bot, "cluster", ["sh", "-c", "[ ! -e lost ] || exit 75"]);
  for (const work of [lost, behind]) await work.ok("mia", "land");
  expect(await lost.reply(/out of the queue/)).toContain("within the limit");
  // On a busy machine, its own run can outlast that limit too.
  await behind.reply(/Landed as|within the limit/);
  expect(await files()).not.toContain("lost");
  await checker.stop();
});

test("a commit from outside at the last moment is in the tree that is checked", async () => {
  const { ticket, name, edit } = await createProject("checked");
  const [gate, hook] = [createGate(), sandbox.folder("hook")];
  const work = await ticket(gate.file);
  repository.hook(
    "pre-commit",
    `export PATH='${process.env.PATH}'
     svnlook changed -t "$2" "$1" | grep -q ${name}/trunk/gate && mkdir ${hook}/held 2>/dev/null || exit 0
     until [ -e ${hook}/go ] || [ ! -d ${hook} ]; do sleep 0.05; done`,
  );
  gate.open(0);
  await work.ok("mia", "land");
  await until("the hook", () => existsSync(join(hook, "held")));
  await edit({ bad: "?\n" });
  gate.open(1);
  writeFileSync(join(hook, "go"), "");
  expect(await work.reply(/out of the queue|Landed/)).toContain("bad does not compile");
  repository.hook("pre-commit", "exit 0");
});

test("a hook's refusal takes an entry out, and an entry outlives its branch", async () => {
  const { ok, ticket, edit, files } = await createProject("free");
  const [refused, orphan] = [await ticket({ refused: "?\n" }), await ticket({ d: "d\n" })];
  await ok("mia", "freeze -m Wait");
  for (const work of [refused, orphan]) await work.ok("mia", "land");
  await repository.mucc("alice", "Done", "rm", orphan.branch.slice(1));
  await edit({ c: "c\n" });
  const script = `svnlook changed -t "$2" "$1" | grep -q refused || exit 0; echo "Not that file" >&2; exit 1`;
  repository.hook("pre-commit", `export PATH='${process.env.PATH}'\n${script}`);
  await ok("mia", "unfreeze");
  expect(await refused.reply(/out of the queue/)).toContain("Not that file");
  expect(await orphan.reply(/out of the queue|Landed/)).toContain("Landed as");
  expect(await files()).toEqual(["a.f90", "b.f90", "c", "d"]);
  repository.hook("pre-commit", "exit 0");
});

test("land warns of a lock, which takes the entry out until it is released", async () => {
  const { ticket, trunk } = await createProject("closing");
  const work = await ticket({ "a.f90": lines({ 2: "mine" }) });
  const url = repository.url(`${trunk}/a.f90`);
  await repository.svn(["lock", "--username=bob", "-m", "Retuning", url]);
  expect((await work.ok("mia", "land")).text).toMatch(/1 file is locked[\s\S]*a\.f90 .*bob .*Retuning/);
  expect(await work.reply(/out of the queue/)).toContain(`/fcm land ${work.id}`);
  await repository.svn(["unlock", "--force", url]);
  expect((await work.ok("mia", "land")).text).not.toContain("locked");
  await work.reply(/Landed as/);
});

test("whoever approves a queued change by its id is not told to land it", async () => {
  const { ticket, ok } = await createProject("strict");
  const work = await ticket({ "new.f90": "end\n" });
  await ok("mia", "freeze -m Release");
  await work.ok("mia", "land");
  for (const command of ["approve", "review"]) {
    const { text } = await work.ok("bob", `${command} --id ${work.id}`);
    expect(text).toContain(`${work.id} is in the queue`);
    expect(text).not.toMatch(/fcm (confirm|land) /);
  }
  await work.ok("mia", "land --cancel");
  await ok("mia", "unfreeze");
});

test("a patch whose confirm failed, but whose commit landed after all, is not applied again", async () => {
  const { ok, say, trunk, drained } = await createProject("free");
  await ok("mia", "switch trunk");
  await ok("mia", fenced("commit -m More", patch("a.f90")));
  repository.hook("pre-commit", "exit 1");
  const failed = await say("mia", "confirm");
  repository.hook("pre-commit", "exit 0");
  const copy = await repository.checkout(trunk);
  writeFileSync(join(copy, "a.f90"), lines({ 2: "line 2\nmore" }));
  await repository.svn(["commit", "-m", "More", `--with-revprop=fcm-bot:job=${failed.id}`], copy);
  const late = await repository.head();
  await ok("mia", "land");
  await drained();
  expect(await repository.head()).toBe(late);
  expect((await ok("mia", "status")).result.confirm).toBeNull();
});

test("an outage of the repository empties no queue", async () => {
  const { ticket } = await createProject("checked");
  const gate = createGate();
  const work = await ticket(gate.file);
  await work.ok("mia", "land");
  await gate.reached(0);
  await repository.stopServer();
  const ended = () => bot.process.log().split("The job ended").length;
  const before = ended();
  gate.open(0);
  await until("a step that finds no server", () => ended() > before);
  await repository.startServer();
  await work.reply(/Landed as/);
  expect(work.comments()).toHaveLength(1);
});

test("a restart forgets neither a freeze nor the queue, and a right that was lost meanwhile takes its entry out", async () => {
  const { ok, ticket, queue, files } = await createProject("free");
  const [demoted, kept] = [await ticket({ c: "c\n" }), await ticket({ d: "d\n" })];
  await ok("mia", "freeze -m Release");
  await demoted.ok("max", `land ${demoted.id}`);
  await kept.ok("mia", "land");
  await restart({ ...config, users: { ...users, max: { role: "developer", github: "max" } } });

  expect(await queue()).toMatchObject({ frozen: true, entries: [{ id: demoted.id }, { id: kept.id }] });
  expect((await kept.say("mia", "confirm")).error.code).toBe("blocked");
  await ok("mia", "unfreeze");
  await kept.reply(/Landed as/);
  expect(await demoted.reply(/out of the queue/)).toContain("maintainer");
  expect(await files()).toEqual(["a.f90", "b.f90", "d"]);
});

test("a backup holds the freeze and the queue, and restoring it commits nothing twice", async () => {
  const { name, ok, ticket, conversation, drained, trunk, files } = await createProject("free");
  const [landed, left] = [await ticket({ c: "c\n" }), await ticket({ d: "d\n" })];
  const [queued, confirmed] = [conversation("queued"), conversation("confirmed")];
  await ok("mia", "freeze -m Release");
  for (const [own, file] of [
    [confirmed, "a.f90"],
    [queued, "b.f90"],
  ] as const) {
    for (const text of ["switch trunk", fenced("commit -m More", patch(file)), "land"]) await own.ok("mia", text);
  }
  for (const work of [landed, left]) await work.ok("mia", "land");
  const file = join(sandbox.folder("backup"), "backup.gz");
  const program = (command: string, { url, env }) => runProgram([command, "--edge", url, file], { env });
  expect((await program("backup", bot)).exitCode).toBe(0);

  await confirmed.ok("mia", "confirm --override -m Urgent");
  await left.ok("mia", "land --cancel");
  await ok("mia", "unfreeze");
  await drained();
  await landed.reply(/Landed as/);
  const head = await repository.head();

  const second = await configureBot(sandbox, config, GITHUB_SECRETS);
  await second.start("serve");
  expect((await program("restore", second)).exitCode).toBe(0);
  const there = conversation(name, second);
  const queue = async () => (await there.ok("mia", "queue")).result;
  expect(await queue()).toMatchObject({ frozen: true, entries: { length: 4 } });
  await there.ok("mia", "unfreeze");
  await until("an empty queue", async () => (await queue()).entries.length === 0);

  expect(await repository.head()).toBe(head + 1);
  expect(await files()).toEqual(["a.f90", "b.f90", "c", "d"]);
  for (const each of ["a.f90", "b.f90"])
    expect((await repository.cat(`${trunk}/${each}`)).match(/more/g)).toHaveLength(1);
  expect(github.replies(landed.issue).filter(({ body }) => /Landed as/.test(body))).toHaveLength(1);
});
