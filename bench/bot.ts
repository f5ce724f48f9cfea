import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { execa } from "execa";
import { stringify } from "smol-toml";
import { request } from "undici";
import { z } from "zod";
import { PEOPLE } from "./generate-history.ts";
import { freePort, urlAt } from "./stage.ts";

export const PROGRAM = join(import.meta.dirname, "../dist/fcm-bot.js");
export const SECRET = "a-secret-for-the-benchmark";
const SECRETS = ["FCM_BOT_API_TOKEN", "FCM_BOT_RUNNER_TOKEN", "GITHUB_WEBHOOK_SECRET", "GITHUB_TOKEN"];

const jobSchema = z.object({ status: z.string(), text: z.string(), result: z.unknown().optional() });

export interface Bot extends AsyncDisposable {
  url: string;
  pid: number;
  /** The whole trip, from the HTTP request to the finished job. Gives its `result`. */
  ask(text: string, ticket?: string, user?: string): Promise<unknown>;
  metrics(): Promise<string>;
  /** The most memory that the runner's process has held. */
  peakMegabytes(): Promise<number>;
}

/** The real `fcm-bot serve`, with its state in `directory`. It resolves once the edge is listening. */
export async function startBot(directory: string, svnPort: number, settings: object = {}): Promise<Bot> {
  const listen = `127.0.0.1:${await freePort()}`;
  const users = Object.fromEntries(PEOPLE.map((id) => [id, { role: "maintainer", github: id }]));
  const config = join(directory, "fcm-bot.toml");
  await mkdir(directory, { recursive: true });
  await writeFile(config, stringify({ listen, projects: { um: { url: `${urlAt(svnPort)}/um` } }, users, ...settings }));

  const env = Object.fromEntries(SECRETS.map((name) => [name, name.includes("RUNNER") ? `${SECRET}-runner` : SECRET]));
  const server = execa(process.execPath, [PROGRAM, "serve", "--config", config], { env, reject: false, buffer: false });
  await new Promise<void>((resolve, reject) => {
    let log = "";
    server.stdout.resume();
    server.stderr.on("data", (chunk: Buffer) => {
      if (process.env.FCM_BOT_LOG_LEVEL) process.stderr.write(chunk);
      log = (log + chunk).slice(-4000);
      if (log.includes("is listening")) resolve();
    });
    void server.then(() => reject(new Error(`The bot stopped:\n${log}`)));
  });

  const url = `http://${listen}`;
  const headers = { authorization: `Bearer ${SECRET}`, "content-type": "application/json" };
  return {
    url,
    pid: z.number().parse(server.pid),
    async ask(text: string, ticket = "bench", user = PEOPLE[0]): Promise<unknown> {
      const body = JSON.stringify({ text, ticket, user });
      const job = jobSchema.parse(
        await (await request(`${url}/api/commands?wait=280`, { method: "POST", headers, body })).body.json(),
      );
      if (job.status !== "done") throw new Error(`"${text}" is ${job.status}: ${job.text}`);
      return job.result;
    },
    metrics: async (): Promise<string> => (await request(`${url}/metrics`, { headers })).body.text(),
    peakMegabytes: async (): Promise<number> =>
      Number(/VmHWM:\s*(\d+)/.exec(await readFile(`/proc/${server.pid}/status`, "utf8"))?.[1]) / 1024,
    async [Symbol.asyncDispose](): Promise<void> {
      server.kill();
      await server;
    },
  };
}
