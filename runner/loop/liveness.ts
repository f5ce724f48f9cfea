import { mkdir, readFile, rename, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import { pollerHealthSchema } from "../../src/jobs/poller-health.ts";
import { MINUTE } from "../../src/time.ts";
import type { Config } from "../config/load-config.ts";

// Nothing connects to a runner, so a health check reads its last heartbeat from a file.
const FILE = "heartbeat";

const healthSchema = z.object({
  pollers: z.array(pollerHealthSchema),
  /** Why the saved settings are not those in force. */
  settingsProblem: z.string().optional(),
});
type Health = z.infer<typeof healthSchema>;

export async function markAlive({ state_dir }: Config, health: Health): Promise<void> {
  await mkdir(state_dir, { recursive: true });
  const draft = join(state_dir, `${FILE}.${process.pid}`);
  await writeFile(draft, JSON.stringify(health));
  await rename(draft, join(state_dir, FILE));
}

/** Whether the edge has answered a runner with this `state_dir` in the last minute. */
export async function isAlive({ state_dir }: Config): Promise<boolean> {
  const file = await stat(join(state_dir, FILE)).catch(() => undefined);
  return file !== undefined && Date.now() - file.mtimeMs < MINUTE;
}

/** How the runner was doing at the last heartbeat, if there was one. */
export async function lastHealth({ state_dir }: Config): Promise<Health> {
  try {
    return healthSchema.parse(JSON.parse(await readFile(join(state_dir, FILE), "utf8")));
  } catch {
    return { pollers: [] };
  }
}
