import { randomBytes } from "node:crypto";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs, styleText } from "node:util";
import { stringify } from "smol-toml";
import { z } from "zod";
import { type Api, runCommand } from "../api-client.ts";
import { playTicket } from "../demo/play-ticket.ts";
import { startSampleChecker } from "../demo/sample-checker.ts";
import { createSampleRepository } from "../demo/sample-repository.ts";
import { loadSetup } from "../settings.ts";
import { startBot } from "../start-bot.ts";
import { stopSignal } from "../stop-signal.ts";
import { requestCheckToken, requestLogin } from "./tokens.ts";

export async function demo(args: string[]): Promise<number> {
  const { values } = parseArgs({ args, options: { once: { type: "boolean" }, port: { type: "string" } } });
  const directory = await mkdtemp(join(tmpdir(), "fcm-bot-demo-"));
  const stopped = stopSignal();
  try {
    const listen = `127.0.0.1:${values.port ?? (await freePort(values.once ? 0 : 8787))}`;
    const secrets = { FCM_BOT_API_TOKEN: randomBytes(24).toString("hex") };
    const repository = await createSampleRepository(directory);
    const configFile = await writeConfig(directory, listen, repository);
    await writeFile(join(directory, ".env"), `FCM_BOT_API_TOKEN=${secrets.FCM_BOT_API_TOKEN}\n`, { mode: 0o600 });
    const bot = await startBot(
      loadSetup(configFile, { FCM_BOT_LOG_LEVEL: "warn", PATH: process.env.PATH, ...secrets }),
    );
    let stopChecker: (() => Promise<void>) | undefined;
    try {
      const api = { url: bot.url, token: secrets.FCM_BOT_API_TOKEN };
      stopChecker = await startSampleChecker(api, await requestCheckToken(api, "style"), join(directory, "checker"));
      await playTicket(api, repository);
      if (values.once) return 0;
      await invite(api, configFile);
      await stopped;
      return 0;
    } finally {
      await stopChecker?.();
      await bot.stop();
    }
  } finally {
    await rm(directory, { recursive: true, force: true });
  }
}

async function writeConfig(directory: string, listen: string, repository: string): Promise<string> {
  const file = join(directory, "fcm-bot.toml");
  const rules = [{ into: ["trunk"], checks: ["style"], approvals: 1, message: "#{ticket} : {author} : {title}" }];
  const projects = { um: { url: `${repository}/um`, rules, revisions: { "vn1.0": 2 } } };
  const users = { alice: { role: "maintainer" }, bob: { role: "developer" }, carol: { role: "developer" } };
  await writeFile(file, stringify({ listen, public_url: `http://${listen}`, projects, users }));
  return file;
}

/** Leaves a merge with conflicts on another ticket, so that the console has something to resolve. */
async function invite(api: Api, configFile: string): Promise<void> {
  const job = await runCommand(api, { user: "carol", text: "merge trunk --into rough_seas", ticket: "trac:demo#22" });
  if (job.error) throw new Error(`the demo's merge failed. ${job.error.message}`);
  console.log(`The bot is serving at ${api.url}. Press Ctrl-C to stop it.

Open the console as alice, where carol's merge on ticket #22 has conflicts to resolve:

  ${styleText("bold", await requestLogin(api, "alice"))}

That link works once, for 10 minutes. In another shell, you can get a new one or run a command:

  npx fcm-bot login --config ${configFile} alice
  npx fcm-bot run --config ${configFile} --as alice stale
`);
}

/** The preferred port if it is free, and otherwise any that is. */
function freePort(preferred: number): Promise<number> {
  return new Promise((resolve, reject) => {
    const server = createServer();
    server.once("error", (error) => (preferred === 0 ? reject(error) : resolve(freePort(0))));
    server.listen(preferred, "127.0.0.1", () => {
      const { port } = z.object({ port: z.number() }).parse(server.address());
      server.close(() => resolve(port));
    });
  });
}
