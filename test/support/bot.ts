import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { stringify } from "smol-toml";
import { watchPreviews } from "./previews.ts";
import { SVN_ACCOUNT } from "./repository.ts";
import { freePort, type Sandbox, until } from "./sandbox.ts";

export const PROGRAM = join(import.meta.dirname, "../../dist/fcm-bot.js");

/** A test's bot ends too soon to repay the optimising compiler, or to mind using more memory. */
const NODE_FLAGS = ["--max-opt=1", "--min-semi-space-size=16"];

export const SECRETS = {
  FCM_BOT_API_TOKEN: "api-token-for-tests",
  FCM_BOT_RUNNER_TOKEN: "runner-token-for-tests",
  ...SVN_ACCOUNT,
};

export const USERS = {
  mia: { role: "maintainer" },
  alice: { role: "developer" },
  bob: { role: "developer" },
  rita: { role: "reader" },
};

/** Starts the built program, and waits for a line of its log. */
export async function startProcess(sandbox: Sandbox, args: string[], env: Record<string, string>, ready: string) {
  const subprocess = execa(process.execPath, [...NODE_FLAGS, PROGRAM, ...args], {
    env,
    reject: false,
    buffer: false,
    forceKillAfterDelay: 10_000,
  });
  let log = "";
  let ended = false;
  for (const stream of [subprocess.stdout, subprocess.stderr]) stream.on("data", (chunk) => (log += chunk));
  void subprocess.then(() => (ended = true));
  const stop = async (signal: NodeJS.Signals = "SIGTERM") => {
    subprocess.kill(signal);
    return (await subprocess).exitCode;
  };
  sandbox.defer(stop);
  await until(`"${ready}"`, () => ended || log.includes(ready));
  if (ended) throw new Error(`fcm-bot ${args[0]} ended:\n${log}`);
  return { subprocess, stop, log: () => log };
}

/** Writes a configuration with the usual people, and gives what is needed to start and call a bot with it. */
export async function configureBot(sandbox: Sandbox, config: object, extraEnv: Record<string, string> = {}) {
  const directory = sandbox.folder("bot");
  const listen = `127.0.0.1:${await freePort()}`;
  const url = `http://${listen}`;
  const configFile = join(directory, "fcm-bot.toml");
  const configure = (settings: object) =>
    writeFileSync(configFile, stringify({ listen, public_url: url, users: USERS, ...settings }));
  configure(config);
  const env = { ...SECRETS, ...extraEnv };

  const api = (path: string, body?: object) =>
    fetch(url + path, {
      method: body ? "POST" : "GET",
      headers: { authorization: `Bearer ${env.FCM_BOT_API_TOKEN}`, "content-type": "application/json" },
      body: body && JSON.stringify(body),
    });
  const previews = watchPreviews(sandbox, directory);
  sandbox.defer(previews.sweep);
  async function run(user: string, text: string, fields: object = {}) {
    const job = await (await api("/api/commands?wait=150", { user, text, ...fields })).json();
    await previews.answered("ticket" in fields ? `ticket ${fields.ticket}` : user, text, job);
    return job;
  }

  return {
    url,
    directory,
    configFile,
    configure,
    env,
    api,
    /** Runs a command through the API, and gives the finished job. A `confirm` must commit what was previewed. */
    run,
    /** A conversation. `say` gives the job, and `ok` also insists that it succeeded. */
    ticket(name: string) {
      const say = (user: string, text: string) => run(user, text, { ticket: name });
      async function ok(user: string, text: string) {
        const job = await say(user, text);
        if (job.status !== "done") throw new Error(`"${text}" failed:\n${job.text}`);
        return job;
      }
      return { say, ok };
    },
    start: (subcommand: "serve" | "edge" | "runner") =>
      startProcess(
        sandbox,
        [subcommand, "--config", configFile],
        env,
        subcommand === "runner" ? "taking jobs" : "is listening",
      ),
  };
}

/** The real `fcm-bot serve`: workerd and a runner. */
export async function startBot(sandbox: Sandbox, config: object, extraEnv: Record<string, string> = {}) {
  const bot = await configureBot(sandbox, config, extraEnv);
  return { ...bot, process: await bot.start("serve") };
}
export type TestBot = Awaited<ReturnType<typeof startBot>>;

/** Runs the built program to its end, with none of this shell's own settings. */
export function runProgram(args: string[], options: { cwd?: string; env?: object; input?: string } = {}) {
  const env = { PATH: process.env.PATH, NODE_COMPILE_CACHE: process.env.NODE_COMPILE_CACHE, ...options.env };
  return execa(process.execPath, [...NODE_FLAGS, PROGRAM, ...args], {
    ...options,
    env,
    extendEnv: false,
    reject: false,
    all: true,
  });
}
