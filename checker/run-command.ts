import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync } from "node:fs";
import { messageOf } from "../runner/log.ts";
import type { RunOrder } from "../src/jobs/check-protocol.ts";
import { SECOND } from "../src/time.ts";
import type { CheckerSettings } from "./settings.ts";

/** The exit status, `EX_TEMPFAIL`, by which a command says that its verdict will be posted later. */
export const LATER = 75;

const GRACE = 5 * SECOND;

interface Environment {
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
  environment: Environment,
): Promise<number | string> {
  const { directory, env, outputFile, signal } = environment;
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

const OWN = /^(FCM_BOT_|SVN_(USERNAME|SSH)$|NODE_CHANNEL_)/;
const SECRET =
  /TOKEN|SECRET|PASSW|PASSPHRASE|CREDENTIAL|API_?KEY|_(KEY|PASS|PWD|PAT|AUTH)$|^SSH_AUTH_SOCK$|^KRB5CCNAME$/i;
const PASSWORD_IN_URL = /:\/\/[^\s/@]*:\S*@|^[^\s/@:]+:[^\s/]\S*@[\w.-]+:\d+\/?$/;

/**
 * The checker's environment without its secrets, and with the run's own variables. The rest is kept, because
 * compilers, modules and schedulers are set up through it.
 */
export function commandEnv(settings: CheckerSettings, { id, token }: RunOrder, directory: string): NodeJS.ProcessEnv {
  const { env, redact, check, edgeUrl } = settings;
  const harmless = Object.entries(env).filter(
    ([name, value = ""]) =>
      !OWN.test(name) && !SECRET.test(name) && !PASSWORD_IN_URL.test(value) && redact(value) === value,
  );
  return {
    ...Object.fromEntries(harmless),
    PWD: directory,
    FCM_BOT_CHECK: check,
    FCM_BOT_RUN_ID: id,
    FCM_BOT_RUN_URL: `${edgeUrl.replace(/\/$/, "")}/api/runs/${id}`,
    FCM_BOT_RUN_TOKEN: token,
  };
}
