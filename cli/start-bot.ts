import { randomBytes } from "node:crypto";
import { startRunner } from "../runner/loop/runner.ts";
import { type Edge, startEdge } from "./embedded-edge.ts";
import type { Setup } from "./settings.ts";

/** The edge and a runner, in one process. */
export async function startBot(setup: Setup): Promise<Edge> {
  // With no token of its own choosing, a site has no other runners, so any secret will do.
  const token = setup.env.FCM_BOT_RUNNER_TOKEN?.trim() || randomBytes(32).toString("hex");
  const edge = await startEdge({ ...setup, env: { ...setup.env, FCM_BOT_RUNNER_TOKEN: token } });
  const runner = await startRunner({ ...setup, edgeUrl: edge.url, token }).catch(async (error: unknown) => {
    await edge.stop();
    throw error;
  });
  return {
    ...edge,
    async stop(): Promise<void> {
      await runner.stop();
      await edge.stop();
    },
  };
}
