import { parseArgs } from "node:util";
import { type Runner, startRunner } from "../../runner/loop/runner.ts";
import type { Edge } from "../embedded-edge.ts";
import { loadSetup, localUrl, remoteEdgeOf, requireEnv, type Setup } from "../settings.ts";
import { stopSignal } from "../stop-signal.ts";

const config = { type: "string" } as const;

export async function serve(args: string[]): Promise<number> {
  const setup = loadSetup(parseArgs({ args, options: { config } }).values.config);
  const { startBot } = await import("../start-bot.ts");
  return untilStopped(setup, await startBot(setup));
}

export async function edge(args: string[]): Promise<number> {
  const setup = loadSetup(parseArgs({ args, options: { config } }).values.config);
  const { startEdge } = await import("../embedded-edge.ts");
  return untilStopped(setup, await startEdge(setup));
}

export async function runner(args: string[]): Promise<number> {
  const { values } = parseArgs({ args, options: { config, edge: { type: "string" } } });
  const setup = loadSetup(values.config);
  const edgeUrl = remoteEdgeOf(values.edge, setup.env) ?? localUrl(setup.config.listen);
  return untilStopped(
    setup,
    await startRunner({ ...setup, edgeUrl, token: requireEnv(setup.env, "FCM_BOT_RUNNER_TOKEN") }),
  );
}

async function untilStopped({ log }: Setup, running: Runner & Partial<Edge>): Promise<number> {
  const stopped = stopSignal();
  if (running.url !== undefined) log.info({ url: running.url }, "The edge is listening");
  await Promise.race([stopped, running.lost ?? stopped]);
  log.info("Finishing the work in hand");
  await running.stop();
  return 0;
}
