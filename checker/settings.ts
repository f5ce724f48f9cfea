import type { Log, Redact } from "../runner/log.ts";

/** All of it comes from the checker's own command line and environment. */
export interface CheckerSettings {
  check: string;
  /** The program and its arguments. */
  command: string[];
  /** Globs for the files that the command may send back. */
  keep: string[];
  once: boolean;
  edgeUrl: string;
  token: string;
  /** For working copies, and a cache of the history. */
  directory: string;
  /** The repository's root, where this host reaches it by another URL than the runner does. */
  repository?: string;
  authorities?: string[];
  env: NodeJS.ProcessEnv;
  log: Log;
  redact: Redact;
}
