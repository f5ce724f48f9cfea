import { existsSync, globSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeEach, expect, test } from "vitest";
import { GITHUB_SECRETS, startFakeGitHub } from "../fakes/github.ts";
import { configureBot, runProgram, startBot, USERS } from "../support/bot.ts";
import { createRepository, lines } from "../support/repository.ts";
import { createSandbox, until } from "../support/sandbox.ts";

// What can happen while a commit waits for its lock, or is being sent.
const sandbox = createSandbox();
afterAll(sandbox.close);
const [repository, github] = await Promise.all([createRepository(sandbox), startFakeGitHub(sandbox)]);

const RULES = { owned: [{ into: ["trunk"], owners: "OWNERS" }], closing: [{ into: ["trunk"], close_ticket: true }] };
const names = ["two", "orphan", "emptied", ...Object.keys(RULES)];
const projects = Object.fromEntries(
  [...names, "hidden"].map((name) => [name, { url: `${repository.svnUrl}/${name}`, rules: RULES[name] ?? [] }]),
);
const users = Object.fromEntries(
  Object.entries(USERS).map(([id, user]) => [id, { ...user, github: id, roles: { hidden: "none" } }]),
);
const bot = await startBot(
  sandbox,
  { projects, users, github: { api_url: github.url, repos: { "example/um": names } } },
  { ...GITHUB_SECRETS, FCM_BOT_LOG_LEVEL: "debug" },
);

let logStart = 0;
const logged = (text: string) => bot.process.log().slice(logStart).split(text).length - 1;
const waitingForLock = () => until("a wait for the lock", () => logged("Waiting for another commit") > 0);
beforeEach(() => {
  logStart = bot.process.log().length;
  repository.hook("pre-commit", "exit 0");
});

/** Holds the next commit in its hook. */
function holdCommit() {
  const folder = sandbox.folder("gate");
  const wait = `until [ -e ${folder}/go ] || [ ! -d ${folder} ]; do sleep 0.05; done`;
  repository.hook("pre-commit", `if mkdir ${folder}/held 2>/dev/null; then ${wait}; fi`);
  return {
    reached: () => until("the hook", () => existsSync(join(folder, "held"))),
    release: () => writeFileSync(join(folder, "go"), ""),
  };
}

let issues = 100;
async function project(name: string, files: Record<string, string> = {}) {
  const trunk = `/${name}/trunk`;
  await repository.createProject(`/${name}`, { "a.f90": lines(), "b.f90": lines(), ...files });
  function ticket() {
    const issue = ++issues;
    github.setIssue(issue);
    const say = (user: string, text: string) =>
      bot.run(user, text, { ticket: `github:example/um#${issue}`, project: name });
    async function ok(user: string, text: string) {
      const job = await say(user, text);
      expect(job.status, job.text).toBe("done");
      return job;
    }
    return { issue, say, ok };
  }
  async function previewed(changed: Record<string, string>) {
    const work = ticket();
    await repository.commit(
      "alice",
      "Work",
      (await work.ok("alice", `branch-create w${work.issue}`)).result.branch,
      changed,
    );
    await work.ok("mia", "merge --into trunk");
    return work;
  }
  /** Deleting a branch locks its trunk too, and does not change it. */
  async function lockTrunk() {
    const { ok } = ticket();
    await ok("alice", "branch-create --rev-flag none spare");
    await ok("alice", "branch-delete spare");
    const hook = holdCommit();
    const deletion = ok("alice", "confirm");
    await hook.reached();
    return () => Promise.all([hook.release(), deletion]);
  }
  const edit = (changed: Record<string, string>) => repository.commit("olga", "From a shell", trunk, changed);
  return { ticket, previewed, lockTrunk, edit, cat: (file: string) => repository.cat(`${trunk}/${file}`) };
}

test("of two confirms into one trunk, the loser runs no merge", async () => {
  const { previewed } = await project("two");
  const [one, other] = [await previewed({ "a.f90": "one\n" }), await previewed({ "b.f90": "other\n" })];
  const hook = holdCommit();
  const first = one.ok("mia", "confirm");
  await hook.reached();
  const second = other.say("mia", "confirm");
  await waitingForLock();
  hook.release();
  const [{ result }, { id, error }] = await Promise.all([first, second]);
  await until("the log", () => bot.process.log().match(`${id}.*The job ended`));
  expect([error.code, await repository.head(), logged('"args":["merge"')]).toEqual(["out-of-date", result.revision, 1]);
});

test("an owners file that changes during the wait for the lock is obeyed", async () => {
  const { ticket, lockTrunk, edit } = await project("owned", { OWNERS: "* bob\n" });
  const { ok, say } = ticket();
  const { result } = await ok("mia", "propset x y trunk/a.f90 -m Change");
  await ok("bob", `approve --id ${result.confirm}`);
  const unlock = await lockTrunk();
  const job = say("mia", "confirm");
  await waitingForLock();
  await edit({ OWNERS: "* alice\n" });
  await unlock();
  expect(await job).toMatchObject({ error: { code: "blocked" }, text: expect.stringContaining("alice") });
});

test("a queued merge lands whole, though a file goes from the cache during the wait for the lock", async () => {
  const { previewed, lockTrunk, edit, cat } = await project("emptied", { "lost.f90": lines() });
  const edited = lines({ 2: "alice" });
  const { ok, issue } = await previewed({ "a.f90": edited, "lost.f90": edited });
  await edit({ "b.f90": lines({ 9: "moved" }) });
  const unlock = await lockTrunk();
  await ok("mia", "land");
  await waitingForLock();
  const copies = globSync(join(bot.directory, "state/cache/work/**/lost.f90"));
  expect(copies.map((file) => readFileSync(file, "utf8"))).toContain(edited);
  for (const file of copies) rmSync(file);
  await unlock();
  await until("the landing", () => github.replies(issue).some(({ body }) => body.includes("Landed as")));
  expect([await cat("a.f90"), await cat("lost.f90")]).toEqual([edited, edited]);
});

test("if the process that starts svn dies in mid-commit, its svn is killed, and the change lands once", async () => {
  const { previewed, cat } = await project("orphan");
  const { ok } = await previewed({ "a.f90": "one\n" });
  const head = await repository.head();
  const hook = holdCommit();
  const job = ok("mia", "confirm");
  await hook.reached();
  const childOf = (pid: unknown, word: string) =>
    `${readFileSync(`/proc/${pid}/task/${pid}/children`)}`
      .trim()
      .split(" ")
      .find((child) => commandOf(child).includes(word));
  const server = childOf(bot.process.subprocess.pid, "spawn-server");
  const svn = childOf(server, "commit");
  expect([server, svn]).not.toContain(undefined);
  process.kill(Number(server), "SIGKILL");
  await until("svn to be killed", () => commandOf(svn) === "");
  expect((await job).result.revision).toBe(head + 1);
  hook.release();
  expect([await cat("a.f90"), await repository.head()]).toEqual(["one\n", head + 1]);
});

function commandOf(pid: unknown) {
  try {
    return readFileSync(`/proc/${pid}/cmdline`, "utf8");
  } catch {
    return "";
  }
}

test("a ticket that only a withheld log message names is neither named nor closed", async () => {
  const { ok } = (await project("closing")).ticket();
  await repository.createProject("/hidden", { "s.f90": lines() });
  github.setIssue(77);
  const branch = "closing/branches/dev/alice/x";
  await repository.svn(["mkdir", "--parents", "-m", "Folders", repository.url("/closing/branches/dev/alice")]);
  await repository.mucc("alice", "#77: secret", "cp", "HEAD", "closing/trunk", branch, "mkdir", "hidden/trunk/new");
  await repository.commit("alice", "Work", `/${branch}`, { "a.f90": "one\n" });
  await ok("mia", "merge fcm:closing_br/dev/alice/x --into trunk");
  expect((await ok("mia", "confirm")).text).not.toContain("#77");
  expect(github.setIssue(77).state).toBe("open");
});

test("doctor reports an svn that runs out of time", async () => {
  const slow = sandbox.folder("slow");
  const script = `#!/bin/sh\nPATH='${process.env.PATH}'\n[ "$1" != info ] || exec sleep 60\nexec svn "$@"\n`;
  writeFileSync(join(slow, "svn"), script, { mode: 0o755 });
  const { configFile, env } = await configureBot(sandbox, {
    projects: { two: projects.two },
    svn: { timeout_seconds: 1 },
  });
  const { exitCode, all } = await runProgram(["doctor", "--config", configFile], {
    env: { ...env, PATH: `${slow}:${process.env.PATH}` },
  });
  expect([exitCode, all]).toEqual([1, expect.stringContaining("did not finish")]);
});
