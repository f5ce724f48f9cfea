import { mkdir, mkdtemp, readdir, rm } from "node:fs/promises";
import { hostname } from "node:os";
import { join } from "node:path";

/** Tells this process from an earlier one with the same id. New settings give one process a second folder. */
const STARTED = String(Math.round(performance.timeOrigin));

/**
 * Makes a folder for this process's working copies and scratch files, and removes those of dead processes.
 * A crash can leave a working copy in any state, so none outlives its process.
 */
export async function makeProcessDir(parent: string): Promise<string> {
  await mkdir(parent, { recursive: true, mode: 0o700 });
  const host = hostname().replace(/\W/g, "_");
  for (const name of await readdir(parent)) {
    const [owner, pid, started] = name.split("-");
    // In a container, each run has the same process id as the last.
    const isEarlierRun = started !== STARTED && process.uptime() < 60;
    const abandoned = owner === host && (Number(pid) === process.pid ? isEarlierRun : !isAlive(Number(pid)));
    if (abandoned) await rm(join(parent, name), { recursive: true, force: true }).catch(() => undefined);
  }
  return mkdtemp(join(parent, `${host}-${process.pid}-${STARTED}-`));
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    // Another account's process may not be signalled, but it is there.
    return error instanceof Error && "code" in error && error.code === "EPERM";
  }
}
