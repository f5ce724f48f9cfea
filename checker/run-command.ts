import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync } from "node:fs";
import { messageOf } from "../runner/log.ts";
import { SECOND } from "../src/time.ts";

/** The status by which a command says that its verdict will be posted. It is `EX_TEMPFAIL`. */
export const LATER = 75;

const GRACE = 5 * SECOND;

interface Surroundings {
  directory: string;
  env: NodeJS.ProcessEnv;
  outputFile: string;
  signal: AbortSignal;
}

/**
 * Runs the check's command, and gives its status or the signal that ended it. Whatever it started is ended with it,
 * unless the verdict comes later. Its output goes to a file, because what it leaves running would hold a pipe open.
 */
export async function runCommand(
  [program = "", ...args]: string[],
  surroundings: Surroundings,
): Promise<number | string> {
  const { directory, env, outputFile, signal } = surroundings;
  signal.throwIfAborted();
  const output = openSync(outputFile, "a");
  const child = spawn(program, args, { cwd: directory, env, stdio: ["ignore", output, output], detached: true });
  closeSync(output);
  let forcing: NodeJS.Timeout | undefined;
  function end(): void {
    signalGroup(child.pid, "SIGTERM");
    forcing = setTimeout(() => signalGroup(child.pid, "SIGKILL"), GRACE);
  }
  signal.addEventListener("abort", end);
  try {
    await once(child, "exit");
  } catch (error) {
    throw new Error(`The checker cannot start ${program}: ${messageOf(error)}. Correct its command line.`);
  } finally {
    signal.removeEventListener("abort", end);
    clearTimeout(forcing);
  }
  if (child.exitCode !== LATER || signal.aborted) signalGroup(child.pid, "SIGKILL");
  signal.throwIfAborted();
  return child.exitCode ?? String(child.signalCode);
}

function signalGroup(leader: number | undefined, signal: NodeJS.Signals): void {
  try {
    if (leader !== undefined) process.kill(-leader, signal);
  } catch {
    // Nothing is left in the group.
  }
}
