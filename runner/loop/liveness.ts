import { mkdir, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { MINUTE } from "../../src/time.ts";
import type { Config } from "../config/load-config.ts";

// Nothing connects to a runner, so a health check reads the time of its last heartbeat from a file.
const FILE = "heartbeat";

export async function markAlive({ state_dir }: Config): Promise<void> {
  await mkdir(state_dir, { recursive: true });
  await writeFile(join(state_dir, FILE), "");
}

/** Whether the edge has answered a runner with this `state_dir` in the last minute. */
export async function isAlive({ state_dir }: Config): Promise<boolean> {
  const file = await stat(join(state_dir, FILE)).catch(() => undefined);
  return file !== undefined && Date.now() - file.mtimeMs < MINUTE;
}
