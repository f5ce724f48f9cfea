import { afterAll, expect, onTestFinished, test } from "vitest";
import { readBranchInfo } from "../../bench/read-fcm.ts";
import { startFakeTrac, TRAC_SECRETS } from "../fakes/trac.ts";
import { startBot } from "../support/bot.ts";
import { createRepository, lines } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";
import { fenced } from "../support/site.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const [repository, trac] = await Promise.all([createRepository(sandbox), startFakeTrac(sandbox)]);
await repository.createProject("/um", { "a.f90": lines(), "b.f90": lines() });
await repository.createProject("/jules", { "j.f90": "" });
const [um, jules] = ["um", "jules"].map((name) => ({ url: `${repository.svnUrl}/${name}`, tracker: "trac:met" }));
const settings = { projects: { um, jules }, trac: { met: { url: trac.url }, other: { url: trac.url } } };
const bot = await startBot(sandbox, settings, TRAC_SECRETS);

/** The real fcm makes a shared branch. Gives its path. */
async function fcmBranch(name: string, ticket: number, type = "dev") {
  const words = ["bc", "--non-interactive", "--rev-flag=none", `--type=${type}::share`, `--ticket=${ticket}`, name];
  expect((await repository.fcm([...words, `${repository.fileUrl}/um`])).all).toContain("Created");
  return `/um/branches/${type}/Share/${name}`;
}
const inTicket = (number: number) => bot.ticket(`trac:met#${number}`);
const SAID = "the one that names this ticket";

/** Commits a change, and gives its log message, which the preview must have shown. */
async function land({ ok }: ReturnType<typeof inTicket>, text: string) {
  const preview = await ok("mia", text);
  const message = await repository.revprop((await ok("mia", "confirm")).result.revision, "svn:log");
  for (const shown of message.split("\n")) expect(preview.text).toContain(shown);
  return message;
}

const drag = await fcmBranch("drag", 21);
await fcmBranch("trial", 21, "test");
await repository.commit("alice", "Work", drag, { "a.f90": lines({ 1: "on the branch" }) });

test("a ticket uses the one development branch that fcm made for it, and says so once", async () => {
  const { ok } = inTicket(21);
  for (const text of [
    "branch-info",
    "branch-diff",
    "cat a.f90",
    "diff a.f90 --revision 2",
    "merge --into fcm:um_tr --dry-run",
  ]) {
    const job = await ok("rita", text);
    expect(job.text.split(`fcm:um_br/dev/Share/drag, ${SAID}`), text).toHaveLength(2);
  }
  expect((await ok("rita", "cat a.f90")).result.text).toContain("on the branch");
  expect((await ok("rita", "status")).result).toMatchObject({ project: "um", branch: drag });
  expect((await ok("rita", "cat trunk/a.f90")).text).not.toContain(SAID);

  await ok("alice", "switch fcm:um_tr");
  expect((await ok("rita", "cat a.f90")).text).not.toMatch(/on the branch|names this ticket/);
});

test("the same number in another tracker, or another number, has no branch", async () => {
  for (const name of ["trac:other#21", "trac:met#2", "21"]) {
    expect((await bot.run("alice", "branch-info", { ticket: name })).text, name).toContain("no current branch");
  }
});

test("nor has any ticket, while it is unclear whose numbers the project uses", async () => {
  bot.configure({ ...settings, projects: { um: { url: um.url } } });
  onTestFinished(() => bot.configure(settings));
  expect((await bot.run("mia", "branch-delete", { ticket: "trac:other#21" })).text).toContain("no current branch");
});

test("#21 names that branch from anywhere", async () => {
  const { ok, say } = bot.ticket("elsewhere");
  expect((await ok("alice", "switch #21")).result.branch).toBe(drag);
  expect((await ok("alice", "merge #21 --into trunk --dry-run")).result.source).toContain(drag);
  expect((await say("alice", "switch #99")).error).toMatchObject({
    code: "not-found",
    message: expect.stringContaining("No live development branch in um names ticket #99"),
  });
});

test("several are listed, and a deleted one does not count", async () => {
  const [first, second] = [await fcmBranch("first", 30), await fcmBranch("second", 30)];
  const { ok, say } = inTicket(30);
  for (const text of ["branch-info", "cat a.f90", "branch-delete", "switch #30", "status"]) {
    const job = await say("mia", text);
    expect(job.status, text).toBe(text === "status" ? "done" : "failed");
    for (const name of ["first", "second"]) expect(job.text, text).toContain(`fcm:um_br/dev/Share/${name}`);
  }
  await repository.mucc("alice", "Gone", "rm", first.slice(1));
  expect((await ok("mia", "status")).result.branch).toBe(second);
  await repository.mucc("alice", "Gone", "rm", second.slice(1));
  expect((await say("mia", "switch #30")).text).toMatch(/dev\/Share\/second \(deleted in r\d+\)/);
});

test("a merge names its ticket, which satisfies a hook, and fcm still reads the record", async () => {
  const branch = await fcmBranch("hooked", 1);
  const revision = await repository.commit("mia", "Trunk", "/um/trunk", { "b.f90": lines({ 1: "newer" }) });
  repository.hook("pre-commit", `PATH='${process.env.PATH}'; svnlook log -t "$2" "$1" | grep -q '#[0-9]'`);
  const message = await land(inTicket(1), "merge").finally(() => repository.hook("pre-commit", ""));
  expect(message).toBe(`Merged into ${branch}: /um/trunk@${revision} cf. /um/trunk@2\nRelates to ticket #1.\n`);

  const theirs = readBranchInfo(
    (await repository.fcm(["branch-info", repository.fileUrl + branch])).stdout,
    repository.fileUrl,
  );
  expect(theirs).toMatchObject({ lastMergeFromParent: { source: `/um/trunk@${revision}` }, availableFromParent: [] });
  expect((await inTicket(1).ok("mia", "branch-info")).result).toMatchObject(theirs);
});

test("every kind of change names its ticket, unless its message does", async () => {
  const branch = await fcmBranch("kinds", 4);
  const ticket = inTicket(4);
  const patch = "--- /dev/null\n+++ new.f90\n@@ -0,0 +1 @@\n+new\n";
  expect(await land(ticket, fenced('commit -m "Like #44"', patch))).toBe("Like #44\nRelates to ticket #4.\n");
  expect(await land(ticket, 'mkdir x -m "For #4, a folder"')).toBe("For #4, a folder\n");
  expect(await land(ticket, "merge --reverse")).toMatch(/^Reversed r\d+ of \S+\nRelates to ticket #4\.\n$/);
  expect(await land(ticket, "branch-delete")).toBe(`Deleted ${branch}.\nRelates to ticket #4.\n`);
});

test("only a real ticket is named, never as another tracker's, and no branch changes hands", async () => {
  expect(await land(bot.ticket("4"), "mkdir fcm:um_tr/p -m Plain")).toBe("Plain\n");
  expect(await land(bot.ticket("trac:other#4"), "mkdir fcm:um_tr/q -m Far")).toBe(
    "Far\nAsked for in trac:other, number 4.\n",
  );
  expect(await land(inTicket(5), `move ${drag} ${drag}2`)).toMatch(/^#21: Created [^#]+$/);
});
