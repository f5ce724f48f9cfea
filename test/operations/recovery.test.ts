import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { afterAll, expect, test } from "vitest";
import { limits } from "../../src/limits.ts";
import { GITHUB_SECRETS, startFakeGitHub } from "../fakes/github.ts";
import { SLACK_SECRETS, sectionsOf, startFakeSlack } from "../fakes/slack.ts";
import { configureBot, startBot } from "../support/bot.ts";
import { createRepository, lines } from "../support/repository.ts";
import { createSandbox, until } from "../support/sandbox.ts";
import { metricsOf } from "./rigs/metrics.ts";
import { isRunning } from "./rigs/processes.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const repository = await createRepository(sandbox);
await repository.createProject("/um", { "drag.f90": lines(), "poison.f90": lines() });
const projects = { um: { url: `${repository.svnUrl}/um` } };

test("a job that keeps killing its runner fails with a reply, and its ticket carries on", async () => {
  const github = await startFakeGitHub(sandbox);
  const bin = sandbox.folder("bin");
  const svn = (await execa`sh -c ${"command -v svn"}`).stdout;
  // The runner starts `svn` through a child process.
  const runnerPid = "$(cut -d ' ' -f 4 /proc/$PPID/stat)";
  const script = `#!/bin/sh\ncase "$*" in *poison.f90*) kill -9 ${runnerPid};; *) exec ${svn} "$@";; esac\n`;
  writeFileSync(join(bin, "svn"), script, { mode: 0o755 });
  const bot = await configureBot(
    sandbox,
    { projects, users: { bob: { github: "bob" } }, github: { api_url: github.url, repos: { "example/um": "um" } } },
    { ...GITHUB_SECRETS, FCM_BOT_LEASE_SECONDS: "2", PATH: `${bin}:${process.env.PATH}` },
  );
  await bot.start("edge");
  for (const file of ["poison.f90", "drag.f90"]) await github.comment(bot.url, 1, "bob", `/fcm cat fcm:um_tr/${file}`);

  let deaths = -1;
  while (github.replies(1).length < 2) {
    deaths++;
    // It may die before the test has seen it start.
    const runner = await bot.start("runner").catch(() => undefined);
    await until("a death or the replies", () => !isRunning(runner?.subprocess.pid) || github.replies(1).length === 2);
  }
  expect(github.replies(1).map(({ body }) => body)).toEqual([
    expect.stringContaining("given up after 5 tries. Nothing was committed."),
    expect.stringContaining("line 20"),
  ]);
  expect(deaths).toBeLessThanOrEqual(limits.triesPerJob);
  expect((await metricsOf(bot)).leases_lapsed_total).toBeGreaterThanOrEqual(limits.triesPerJob);
});

test("with no runner alive, a person in chat is told that the command is waiting, and later gets its answer", async () => {
  const slack = await startFakeSlack(sandbox);
  const settings = { users: { bob: { slack: "UBOB" } }, slack: { api_url: slack.url, response_hosts: [slack.host] } };
  const bot = await configureBot(sandbox, { projects, ...settings }, SLACK_SECRETS);
  await bot.start("edge");
  const first = await bot.start("runner");
  expect((await slack.command(bot.url, "UBOB", "whoami")).acknowledgement).not.toContain("waiting");
  await first.stop();
  const { acknowledgement, reply } = await slack.command(bot.url, "UBOB", "branch-create late");
  expect(acknowledgement).toContain("your command is waiting");
  await bot.start("runner");
  expect(sectionsOf(await reply())).toContain("r2_late");
});

test("a runner that is told to stop does not wait for ever for an edge that has gone", async () => {
  const bot = await configureBot(sandbox, { projects }, { FCM_BOT_LEASE_SECONDS: "2" });
  const [edge, runner] = [await bot.start("edge"), await bot.start("runner")];
  repository.hook("post-commit", `kill -9 ${edge.subprocess.pid}; /bin/sleep 0.5`);
  await bot.api("/api/commands", { user: "bob", text: "branch-create orphan", key: "k" }).catch(() => undefined);
  await edge.subprocess;
  repository.hook("post-commit", "exit 0");
  process.kill(runner.subprocess.pid, "SIGTERM");
  expect((await runner.subprocess).exitCode).toBe(0);

  const head = await repository.head();
  await bot.start("serve");
  expect(await bot.run("bob", "", { key: "k" })).toMatchObject({ status: "done", result: { revision: head } });
  expect(await repository.head()).toBe(head);
});

test("svn is stopped at its time limit, and a commit that may have landed is never reported as undone", async () => {
  const bot = await startBot(sandbox, { projects, svn: { timeout_seconds: 3 } });
  const stall = (hook: string) => repository.hook(hook, "/bin/sleep 6; exit 1");
  stall("post-commit");
  expect((await bot.run("bob", "branch-create landed")).result).toMatchObject({ revision: await repository.head() });
  stall("pre-commit");
  const { id, text } = await bot.run("bob", "branch-create unsure");
  expect(text).toContain(`If a commit landed, its revision has fcm-bot:job = ${id}.`);
  expect(text).toContain("the limit of 3 s");
  for (const hook of ["pre-commit", "post-commit"]) repository.hook(hook, "exit 0");
});

test("a hook that rejects the second try does not hide that the first was interrupted", async () => {
  const bot = await startBot(sandbox, { projects });
  const first = join(sandbox.folder("hook"), "first");
  repository.hook("pre-commit", `[ -e ${first} ] && echo Frozen >&2 && exit 1\n: > ${first}; kill -9 $PPID`);
  const { id, text } = await bot.run("bob", "branch-create twice");
  expect(text).toMatch(new RegExp(`^The commit was interrupted.*${id}.*A hook .* rejected the commit.*Frozen`, "s"));
  expect((await bot.run("bob", "branch-create twice")).text).toMatch(/^A hook/);
  repository.hook("pre-commit", "exit 0");
});
