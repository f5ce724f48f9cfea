import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, mkdtempSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const MEMORY_DISK = "/dev/shm";

/** Most of a test's time goes on starting programs and creating files. This makes both cheaper. */
export function setup() {
  process.env.NODE_COMPILE_CACHE = join(import.meta.dirname, "../../node_modules/.cache/node-compile");
  const folder = folderInMemory();
  if (!folder) return undefined;
  process.env.TMPDIR = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}

/** Nothing, if there is no memory disk, or it is small, or hooks could not run from it, as in a default container. */
function folderInMemory() {
  const room = existsSync(MEMORY_DISK) ? statfsSync(MEMORY_DISK) : undefined;
  if (!room || room.bavail * room.bsize < 4 * 2 ** 30) return undefined;
  const folder = mkdtempSync(join(MEMORY_DISK, "fcm-"));
  chmodSync(folder, 0o1777);
  writeFileSync(join(folder, "hook"), "#!/bin/sh\n", { mode: 0o755 });
  if (spawnSync(join(folder, "hook")).status === 0) return folder;
  rmSync(folder, { recursive: true });
  return undefined;
}
