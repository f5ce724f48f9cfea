import { mkdir, readFile, rename, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import { type PollerHealth, pollerHealthSchema } from "../../src/jobs/poller-health.ts";
import { MINUTE } from "../../src/time.ts";
import type { Config } from "../config/load-config.ts";

// Nothing connects to a runner, so a health check reads its last heartbeat from a file.
const FILE = "heartbeat";

export async function markAlive({ state_dir }: Config, pollers: readonly PollerHealth[]): Promise<void> {
  await mkdir(state_dir, { recursive: true });
  const draft = join(state_dir, `${FILE}.${process.pid}`);
  await writeFile(draft, JSON.stringify(pollers));
  await rename(draft, join(state_dir, FILE));
}

/** Whether the edge has answered a runner with this `state_dir` in the last minute. */
export async function isAlive({ state_dir }: Config): Promise<boolean> {
  const file = await stat(join(state_dir, FILE)).catch(() => undefined);
  return file !== undefined && Date.now() - file.mtimeMs < MINUTE;
}

/** How the pollers were doing at the last heartbeat, if there was one. */
export async function lastPollerHealth({ state_dir }: Config): Promise<PollerHealth[]> {
  try {
    return z.array(pollerHealthSchema).parse(JSON.parse(await readFile(join(state_dir, FILE), "utf8")));
  } catch {
    return [];
  }
}
