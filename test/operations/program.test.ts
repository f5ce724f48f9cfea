import { existsSync, globSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { z } from "zod";
import { SvnError } from "../../runner/svn/svn-error.ts";
import { GITHUB_SECRETS, startFakeGitHub } from "../fakes/github.ts";
import { configureBot, runProgram, startBot } from "../support/bot.ts";
import { createRepository, lines } from "../support/repository.ts";
import { createSandbox, freePort, until } from "../support/sandbox.ts";
import { metricsOf } from "./rigs/metrics.ts";
import { descendantsOf, isRunning, signal } from "./rigs/processes.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const repository = await createRepository(sandbox);
await repository.createProject("/um", { "drag.f90": lines() });
const config = { projects: { um: { url: `${repository.svnUrl}/um` } } };
const bot = await startBot(sandbox, config);
const run = (...args: string[]) => runProgram(["run", "--config", bot.configFile, ...args], { env: bot.env });

describe("fcm-bot run", () => {
  test("prints the answer, and with --json the job", async () => {
    const created = await run("--as", "alice", "--in", "t", "branch-create", "fix", "--ticket=5,6");
    expect(created).toMatchObject({ exitCode: 0, stderr: "", stdout: expect.stringContaining("for tickets #5, #6") });
    expect(JSON.parse((await run("bls", "-u", "al.*", "--json", "--as=rita")).stdout)).toMatchObject({
      status: "done",
      result: { branches: [{ path: "/um/branches/dev/alice/r2_fix", owner: "alice" }] },
    });
  });

  test.each([
    ["branch-list", 0],
    ["branch --list", 1],
    ["branch --list --show-all", 0],
    ["branch-list fcm:none", 1],
    ["branch-list --bogus", 1],
  ])("exits from %j with %i", async (line, status) => {
    expect((await run("--as", "bob", ...line.split(" "))).exitCode).toBe(status);
  });

  test("puts a failure on standard error, or with --json on standard output", async () => {
    expect(await run("--as", "rita", "bc", "x")).toMatchObject({
      exitCode: 1,
      stdout: "",
      stderr: expect.stringContaining("role"),
    });
    const { exitCode, stdout } = await run("--json", "--as", "rita", "bc", "x");
    expect([exitCode, JSON.parse(stdout).error.code]).toEqual([1, "forbidden"]);
  });

  test("waits through a crash of the edge, and its command runs once", async () => {
    const own = await configureBot(sandbox, config);
    const edge = await own.start("edge");
    const running = runProgram(["run", "--config", own.configFile, "--as=mia", "bc", "patient"], { env: own.env });
    await until("the job", async () => (await metricsOf(own)).queue_depth === 1);
    await edge.stop("SIGKILL");
    await own.start("serve");
    expect(await running).toMatchObject({ exitCode: 0, stdout: expect.stringMatching(/^Created .*patient/) });
    expect(await metricsOf(own)).toMatchObject({ jobs_total: 1 });
  });

  test("needs no configuration, and says what it lacks", async () => {
    const cwd = sandbox.folder("elsewhere");
    const said = async (env: object) => (await runProgram(["run", "help"], { cwd, env })).all;
    const env = { ...bot.env, FCM_BOT_URL: bot.url, FCM_BOT_USER: "bob" };
    expect(await said(env)).toContain("branch-create");
    expect(await said({ ...env, FCM_BOT_API_TOKEN: "" })).toContain("FCM_BOT_API_TOKEN is not set.");
    expect(await said({ ...env, FCM_BOT_API_TOKEN: "wrong" })).toContain("Send FCM_BOT_API_TOKEN as a bearer token.");
    expect(await said({ ...env, FCM_BOT_URL: "example" })).toContain("FCM_BOT_URL must start with https://");
    expect(await said({ ...env, FCM_BOT_URL: `http://127.0.0.1:${await freePort()}` })).toContain(
      "cannot reach the bot",
    );
  });
});

test.each([
  [["serv"], 2, "Did you mean serve?"],
  [["serve", "--confg", "x"], 2, "fcm-bot serve [--config FILE]"],
  [["run"], 2, "give a command"],
  [["runner", "--config", "missing.toml"], 1, 'there is no missing.toml. Write it with "fcm-bot init URL"'],
  [["--help"], 0, "fcm-bot doctor"],
])("fcm-bot %j exits with %i", async (args, exitCode, words) => {
  expect(await runProgram(args)).toMatchObject({ exitCode, all: expect.stringContaining(words) });
});

describe("serve, edge and runner", () => {
  test("an address in use, or the wrong runner token, stops the start and says so", async () => {
    const other = await configureBot(
      sandbox,
      { ...config, listen: new URL(bot.url).host },
      { FCM_BOT_RUNNER_TOKEN: "no" },
    );
    await expect(other.start("serve")).rejects.toThrow('If that address is in use, change "listen"');
    await expect(other.start("runner")).rejects.toThrow("Send FCM_BOT_RUNNER_TOKEN as a bearer token.");
  });

  test("a second edge is kept off a ledger that is in use", async () => {
    const env = { ...bot.env, FCM_BOT_LISTEN: `127.0.0.1:${await freePort()}` };
    const { exitCode, stderr } = await runProgram(["edge", "--config", bot.configFile], { env });
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining("another edge seems to be using")]);
  });

  test("a runner waits for its edge, makes itself known to a new one, and is healthy only while in touch", async () => {
    const split = await configureBot(sandbox, config);
    const health = async () => (await runProgram(["health", "--config", split.configFile])).exitCode;
    const starting = split.start("runner");
    expect(await health()).toBe(1);
    const edge = await split.start("edge");
    await starting;
    await split.ticket("t").ok("bob", "branch-list");
    await expect.poll(health).toBe(0);

    await edge.stop();
    utimesSync(join(split.directory, "state/heartbeat"), 0, 0);
    expect(await health()).toBe(1);
    rmSync(join(split.directory, "state/ledger"), { recursive: true });
    await split.start("edge");
    await expect.poll(async () => (await split.api("/api/logins", { user: "bob" })).status).toBe(200);
  });

  test("workerd is started again if it dies, and dies with the program", async () => {
    const own = await startBot(sandbox, config);
    const workerd = () => descendantsOf(own.process.subprocess.pid).find(({ name }) => name === "workerd")?.pid;
    const before = await own.run("bob", "help", { key: "k" });
    signal(workerd(), "SIGKILL");
    await until("a restart", () => own.process.log().includes("started again"));
    expect(await own.run("bob", "", { key: "k" })).toEqual(before);
    await own.ticket("t").ok("bob", "branch-list");
    const pid = workerd();
    await own.process.stop("SIGKILL");
    await expect.poll(() => isRunning(pid)).toBe(false);
  });

  test("SIGTERM finishes the commit in hand, and posts its reply", async () => {
    const github = await startFakeGitHub(sandbox);
    const settings = {
      users: { bob: { github: "bob" } },
      github: { api_url: github.url, repos: { "example/um": "um" } },
    };
    const own = await startBot(sandbox, { ...config, ...settings }, GITHUB_SECRETS);
    const gate = join(sandbox.folder("gate"), "held");
    repository.hook("pre-commit", `: > ${gate}; while [ -e ${gate} ]; do /bin/sleep 0.05; done`);
    await github.comment(own.url, 1, "bob", "/fcm branch-create in_hand");
    await until("the hook", () => existsSync(gate));
    const stopped = own.process.stop();
    await until("the stop", () => own.process.log().includes("Finishing the work in hand"));
    repository.hook("pre-commit", "exit 0");
    rmSync(gate);
    expect(await stopped).toBe(0);
    expect(github.replies(1)).toMatchObject([{ body: expect.stringMatching(/^Created .*r2_in_hand/) }]);
  });
});

test("a history index that is damaged or deleted is rebuilt, whether the bot is running or not", async () => {
  const own = await configureBot(sandbox, config);
  const branches = async () => (await own.ticket("t").ok("bob", "branch-list --show-all")).result.branches;
  await own.start("edge");
  let runner = await own.start("runner");
  const expected = await branches();
  rmSync(join(own.directory, "state/cache"), { recursive: true });
  expect(await branches()).toEqual(expected);
  await own.ticket("t").ok("bob", "branch-create after_deletion");
  const withNew = await branches();

  const damages = [(bytes) => bytes.subarray(0, -9), (bytes) => bytes.fill(7, 30, 60), () => ""];
  for (const damage of damages) {
    await runner.stop();
    const [file] = globSync(join(own.directory, "state/cache/history/*"));
    writeFileSync(file, damage(readFileSync(file)));
    runner = await own.start("runner");
    expect(await branches()).toEqual(withNew);
  }
  expect(withNew).toHaveLength(expected.length + 1);
});

test("/metrics counts the queue, latency and failures", async () => {
  const own = await configureBot(sandbox, config);
  await own.start("edge");
  const texts = ["help", "bogus", "branch-list fcm:none"];
  for (const text of texts) await own.api("/api/commands", { user: "bob", text });
  expect(await metricsOf(own)).toMatchObject({ queue_depth: 3, runners_alive: 0, jobs_total: 0 });
  await own.start("runner");
  await own.run("bob", "help");
  const metrics = await metricsOf(own);
  expect(metrics).toMatchObject({
    queue_depth: 0,
    queue_age_seconds: 0,
    runners_alive: 1,
    jobs_total: 4,
    'job_failures_total{code="usage"}': 1,
    'job_failures_total{code="not-found"}': 1,
    'job_failures_total{code="svn"}': 0,
    'job_latency_seconds_bucket{le="1800"}': 4,
    job_latency_seconds_count: 4,
  });
  const buckets = Object.entries(metrics).flatMap(([name, value]) => (name.includes("_bucket") ? [value] : []));
  expect(buckets).toEqual(buckets.toSorted());
  expect(metrics.job_latency_seconds_sum).toBeGreaterThan(0);
});

test("the OpenAPI document describes what the API takes and gives", async () => {
  const { paths, components } = await (await fetch(`${bot.url}/openapi.json`)).json();
  const schemaOf = ({ content }) =>
    z.fromJSONSchema(components.schemas[content["application/json"].schema.$ref.split("/").at(-1)]);
  const calls = [
    ["/api/commands", "/api/commands?wait=60", { user: "bob", text: "branch-list", ticket: 23 }, 200],
    ["/api/commands", "/api/commands?wait=60", { user: "bob", text: "bogus" }, 200],
    ["/api/commands", "/api/commands", { text: "help" }, 400],
    ["/api/jobs/{id}", "/api/jobs/none", undefined, 404],
    ["/api/logins", "/api/logins", { user: "bob" }, 200],
    ["/api/backup", "/api/backup", undefined, 200],
  ] as const;
  for (const [path, url, body, status] of calls) {
    const operation = paths[path][body ? "post" : "get"];
    const response = await bot.api(url, body);
    expect(response.status).toBe(status);
    expect(schemaOf(operation.responses[status]).safeParse(await response.json()).error).toBeUndefined();
    if (body) expect(schemaOf(operation.requestBody).safeParse(body).success).toBe(status !== 400);
  }
});

test("a project that is configured but not yet created does not break its neighbours", async () => {
  const own = await startBot(sandbox, {
    projects: { ...config.projects, unborn: { url: `${repository.svnUrl}/unborn` } },
  });
  for (const name of ["um", "unborn", "um"])
    expect((await own.run("bob", `branch-list fcm:${name}`)).error?.code).not.toBe("svn");
  const missing = await repository.svn(["proplist", `${repository.fileUrl}/unborn`]).catch(({ stderr }) => stderr);
  expect(new SvnError(missing).code).toBe("not-found");
});
