import { readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { afterAll, describe, expect, test } from "vitest";
import { runnerCalls } from "../../src/jobs/runner-protocol.ts";
import { GITHUB_SECRETS, startFakeGitHub } from "../fakes/github.ts";
import { SLACK_SECRETS } from "../fakes/slack.ts";
import { configureBot, PROGRAM, SECRETS } from "../support/bot.ts";
import { createRepository, lines } from "../support/repository.ts";
import { createSandbox, until } from "../support/sandbox.ts";
import { descendantsOf, listenersOf, signal } from "./rigs/processes.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const [repository, github] = await Promise.all([createRepository(sandbox), startFakeGitHub(sandbox)]);
await repository.createProject("/um", { "drag.f90": lines() });
const secrets = { ...SECRETS, ...GITHUB_SECRETS, ...SLACK_SECRETS, MATTERMOST_COMMAND_TOKEN: "mattermost-for-tests" };
const SECRET_VALUES = Object.values(secrets).filter((value) => value !== SECRETS.SVN_USERNAME);
const config = {
  projects: { um: { url: `${repository.svnUrl}/um` } },
  users: { mia: { role: "maintainer", github: "mia" } },
  github: { api_url: github.url, repos: { "example/um": "um" } },
};

const ROUTES = {
  FCM_BOT_API_TOKEN: [
    ...["POST /api/commands", "GET /api/jobs/x", "POST /api/logins"],
    ...["GET /api/backup", "POST /api/backup", "GET /metrics"],
  ],
  FCM_BOT_RUNNER_TOKEN: Object.keys(runnerCalls).map((name) => `POST /runner/${name}`),
};

const WEBHOOKS = ["github", "slack", "mattermost"].map((service) => `POST /webhooks/${service}`);

async function statusOf(edge: string, route: string, token?: string) {
  const [method, path] = route.split(" ");
  const headers = token === undefined ? {} : { authorization: `Bearer ${token}` };
  const response = await fetch(edge + path, { method, headers, body: method === "POST" ? "{}" : undefined });
  await response.text();
  return response.status;
}

/** `fcm-bot serve`, with each program that it starts and each address that it calls written to a file. */
async function startTraced() {
  const bot = await configureBot(sandbox, config, { ...secrets, FCM_BOT_LOG_LEVEL: "debug" });
  const file = join(bot.directory, "trace");
  const tracing = ["--follow-forks", "--seccomp-bpf", "--string-limit=4096", `--output=${file}`];
  const calls = "--trace=execve,connect,sendto,sendmsg,sendmmsg";
  const serve = [process.execPath, PROGRAM, "serve", "--config", bot.configFile];
  const strace = execa("strace", [...tracing, calls, ...serve], { env: bot.env, reject: false, buffer: false });
  let log = "";
  strace.stderr.on("data", (chunk) => (log += chunk));
  await until("the traced bot", () => log.includes("is listening"));
  const processes = () => descendantsOf(strace.pid);
  const [{ pid }] = processes();
  sandbox.defer(() => signal(pid, "SIGTERM") && strace);
  return { ...bot, processes, log: () => log, trace: () => readFileSync(file, "utf8").split("\n") };
}
const bot = await startTraced();

describe("every route needs its own secret", () => {
  const routes = Object.entries(ROUTES).flatMap(([name, each]) => each.map((route) => [route, name]));

  test.each(routes)("%s takes %s alone", async (route, name) => {
    const own = secrets[name];
    const wrong = [undefined, "", own.slice(0, -1), `${own}x`, ...SECRET_VALUES.filter((value) => value !== own)];
    for (const token of wrong) expect(await statusOf(bot.url, route, token)).toBe(401);
    expect([200, 400, 404]).toContain(await statusOf(bot.url, route, own));
  });

  test("no token opens a webhook or the console", async () => {
    for (const token of [SECRETS.FCM_BOT_API_TOKEN, SECRETS.FCM_BOT_RUNNER_TOKEN]) {
      for (const route of [...WEBHOOKS, "GET /console/session"]) {
        expect(await statusOf(bot.url, route, token)).toBe(401);
      }
      const headers = { origin: bot.url, "content-type": "application/json" };
      const signIn = await fetch(`${bot.url}/console/sign-in`, {
        method: "POST",
        headers,
        body: `{"token":"${token}"}`,
      });
      expect([signIn.status, signIn.headers.get("set-cookie")]).toEqual([401, null]);
    }
  });

  test("a route whose secret is unset or blank is closed", async () => {
    const closed = await configureBot(sandbox, config, { FCM_BOT_API_TOKEN: "", FCM_BOT_RUNNER_TOKEN: " " });
    await closed.start("edge");
    for (const route of [...Object.values(ROUTES).flat(), ...WEBHOOKS]) {
      for (const token of [undefined, " ", "undefined"]) expect(await statusOf(closed.url, route, token)).toBe(401);
    }
    expect(await statusOf(closed.url, "GET /healthz")).toBe(200);
  });
});

test("none of miniflare's endpoints answers, and its own ports are on loopback", async () => {
  const paths = ["scheduled", "email", "explorer", "explorer/api", "platform-proxy"].map((name) => `/local/${name}`);
  const listeners = bot.processes().flatMap(({ pid }) => listenersOf(pid));
  expect(listeners.filter(({ loopback }) => !loopback)).toEqual([]);
  expect(listeners.map(({ port }) => `http://127.0.0.1:${port}`)).toContain(bot.url);
  for (const { port } of listeners) {
    const origin = `http://127.0.0.1:${port}`;
    const cdn = [...paths, "/handler/scheduled", "/mf/scheduled", "/mf/reload"].map((path) => `/cdn-cgi${path}`);
    for (const path of [...cdn, "/__scheduled", "/json/list"]) {
      const status = await statusOf(origin, `GET ${path}`);
      expect(origin === bot.url ? [404] : [400, 401, 403, 404], origin + path).toContain(status);
    }
  }
});

describe("after a day's work, with a hook that repeats every secret", async () => {
  repository.hook(
    "pre-commit",
    `svnlook log -t "$2" "$1" | grep -q leak || exit 0\necho ${SECRET_VALUES.join(" ")} >&2\nexit 1`,
  );
  const replies = [];
  for (const text of ["branch-create fix", "branch-create leak", "merge trunk"]) {
    replies.push(await github.say(bot.url, 1, "mia", `/fcm ${text}`));
  }
  const backup = await (await bot.api("/api/backup")).text();

  test("no secret is in a reply, the log, a backup or a process's arguments", () => {
    const started = bot.trace().filter((line) => line.includes("execve("));
    expect(replies[1]).toContain("[secret] [secret]");
    for (const program of ["svnmucc", "svn", "workerd"]) expect(started.join()).toContain(`/${program}", [`);
    const everything = [...replies, bot.log(), backup, ...started].join("\n");
    expect(SECRET_VALUES.filter((secret) => everything.includes(secret))).toEqual([]);
  });

  test("nothing but this host was called, and no name was looked up", () => {
    const calls = bot.trace().filter((line) => /sa_family=AF_INET/.test(line));
    expect(calls.join()).toContain(`htons(${repository.port})`);
    expect(calls.filter((line) => !line.includes('inet_addr("127.0.0.1")') || line.includes("htons(53)"))).toEqual([]);
  });

  test("each line of the log is JSON, and a job's lines carry its id", async () => {
    const entries = bot
      .log()
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line));
    const job = await repository.revprop(3, "fcm-bot:job");
    expect(entries.filter((entry) => entry.job === job && entry.level === "info")).toMatchObject([
      { msg: "The job started", try: 1 },
      { msg: "The job ended", person: "mia", outcome: "done" },
      { msg: "Posted the reply", to: "github:example/um#1" },
    ]);
  });
});
