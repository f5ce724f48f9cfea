import { AsyncLocalStorage } from "node:async_hooks";
import { type DestinationStream, destination, type Logger, pino, stdTimeFunctions } from "pino";

export type Log = Logger;
export type Redact = (text: string) => string;

const SECRET_NAME = /TOKEN|SECRET|PASSWORD|_KEY$/;

/** Hides the environment's secrets wherever they turn up, such as in an error that a server echoed them in. */
export function createRedactor(env: NodeJS.ProcessEnv, alsoSecret: readonly string[] = []): Redact {
  const secrets = Object.entries(env)
    .filter(([name]) => SECRET_NAME.test(name) || alsoSecret.includes(name))
    .flatMap(([, value = ""]) => [value.trim(), JSON.stringify(value.trim()).slice(1, -1)])
    // Hiding a very short one would garble ordinary words, and so give it away.
    .filter((value) => value.length >= 8)
    // One secret may be the start of another.
    .sort((a, b) => b.length - a.length);
  return (text: string): string => secrets.reduce((hidden, secret) => hidden.replaceAll(secret, "[secret]"), text);
}

/** JSON lines, on standard error. Each line that a job causes has its id. */
export function createLog(level: string, redact: Redact, to: DestinationStream = destination(2)): Log {
  return pino(
    {
      level,
      base: undefined,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label: string): object => ({ level: label }) },
      mixin: (): object => ({ job: currentJob.getStore()?.id }),
      hooks: { streamWrite: redact },
    },
    to,
  );
}

export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return error.cause instanceof Error ? `${error.message}: ${messageOf(error.cause)}` : error.message;
}

/** The job that caused the code that is running. The log names it, and jobs share `svn` fairly by it. */
export const currentJob = new AsyncLocalStorage<{ id: string; svnRuns: number }>();
