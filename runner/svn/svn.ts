import { AsyncLocalStorage } from "node:async_hooks";
import { randomUUID } from "node:crypto";
import { mkdirSync } from "node:fs";
import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import PQueue from "p-queue";
import { describeBytes, limits } from "../../src/limits.ts";
import { SECOND } from "../../src/time.ts";
import { currentJob, type Log, type Redact } from "../log.ts";
import type { LoginGuard } from "../network/login-guard.ts";
import { type ConfigDirSettings, configDirFor } from "./config-dir.ts";
import { runProgram } from "./spawn.ts";
import { SvnError, SvnLimitError } from "./svn-error.ts";

export interface SvnSettings extends ConfigDirSettings {
  username: string;
  password: string | undefined;
  timeoutSeconds: number;
  env: NodeJS.ProcessEnv;
  /** Aborts when the runner shuts down. */
  signal: AbortSignal;
  log: Log;
  redact: Redact;
  /** Holds reads back after a refused login. Every write follows a read. */
  guard?: LoginGuard;
}

type Program = "svn" | "svnmucc" | "svnrdump";

export interface SvnCall {
  /** The subcommand and its options. None of these is ever a person's free text. */
  args: string[];
  /** URLs and paths. They go after `--`, so none is read as an option. */
  operands?: string[];
  cwd?: string;
  /** The most output to take. The default suits text that a person will read. */
  maxBytes?: number;
  /** Skips the pause after each change to a working copy. A call that does pause must follow before any file is written. */
  skipTimestampSleep?: boolean;
}

/** What `svn` needs from the environment. The runner's secrets are not among them. */
const INHERITED = ["PATH", "HOME", "TMPDIR", "SVN_SSH", "SSH_AUTH_SOCK", "SSL_CERT_FILE", "SSL_CERT_DIR", "KRB5CCNAME"];

const NO_PAUSE = { SVN_I_LOVE_CORRUPTED_WORKING_COPIES_SO_DISABLE_SLEEP_FOR_TIMESTAMPS: "yes" };

const FIXED_OPTIONS = [
  "--non-interactive",
  "--no-auth-cache",
  // Looking for desktop keyrings takes longer than most calls do.
  "--config-option=config:auth:password-stores=",
];

/** How many runs of `svn` a repository gets at once, apart from commits. */
const CONCURRENCY = 12;

/** The one way to run `svn`, `svnmucc` and `svnrdump` on a repository. */
export class Svn {
  readonly #settings: SvnSettings;
  readonly #env: Record<string, string | undefined>;
  readonly #queue = new PQueue({ concurrency: CONCURRENCY });

  constructor(settings: SvnSettings) {
    this.#settings = settings;
    this.#env = {
      ...Object.fromEntries(INHERITED.map((name) => [name, settings.env[name]])),
      LC_ALL: process.platform === "darwin" ? "en_US.UTF-8" : "C.UTF-8",
      TZ: "UTC",
    };
  }

  async bytes(call: SvnCall, program: Program = "svn"): Promise<Buffer> {
    const chunks: Buffer[] = [];
    await this.stream({ maxBytes: limits.outputBytes, ...call }, (chunk) => chunks.push(chunk), program);
    return Buffer.concat(chunks);
  }

  async text(call: SvnCall, program: Program = "svn"): Promise<string> {
    return (await this.bytes(call, program)).toString();
  }

  /** Hands over the output as it arrives, so that none of it has to be held. */
  stream(call: SvnCall, consume: (chunk: Buffer) => void, program: Program = "svn"): Promise<void> {
    const { guard, password } = this.#settings;
    const run = (): Promise<void> => this.#run(call, consume, program);
    // A commit must not wait after its last check. Nor does it count as a login: Apache can answer 401 to a write that
    // the account may not make, and that must not stop it from reading.
    if (program === "svnmucc" || call.args[0] === "commit") return run();
    const guarded = AsyncLocalStorage.bind(() => (guard && password !== undefined ? guard.attempt(run) : run()));
    // The job that has asked least goes first, so that a report's thousand reads do not hold up someone's diff.
    const job = currentJob.getStore();
    return this.#queue.add(guarded, { priority: job ? -job.svnRuns++ : 0 });
  }

  async #run(call: SvnCall, consume: (chunk: Buffer) => void, program: Program): Promise<void> {
    const { username, password, timeoutSeconds, signal, log, redact } = this.#settings;
    const { args, operands = [], cwd, maxBytes = Number.POSITIVE_INFINITY } = call;
    const account = [`--username=${username}`, ...(password === undefined ? [] : ["--password-from-stdin"])];
    if (cwd === undefined) this.#ensureScratchDir();
    const launch = {
      program,
      args: [...args, ...FIXED_OPTIONS, `--config-dir=${configDirFor(this.#settings)}`, ...account, "--", ...operands],
      cwd: cwd ?? this.#settings.scratchDir,
      env: call.skipTimestampSleep ? { ...this.#env, ...NO_PAUSE } : this.#env,
      input: password === undefined ? "" : `${password}\n`,
    };

    // It is aborted with the error to throw.
    const stop = new AbortController();
    const timer = setTimeout(() => stop.abort(timedOut(timeoutSeconds)), timeoutSeconds * SECOND);
    const startedAt = performance.now();
    let received = 0;
    function take(chunk: Buffer): void {
      received += chunk.length;
      try {
        if (received > maxBytes) throw outputTooLong(maxBytes);
        if (!stop.signal.aborted) consume(chunk);
      } catch (error) {
        stop.abort(error);
      }
    }
    const exit = await runProgram(launch, take, AbortSignal.any([signal, stop.signal]));
    clearTimeout(timer);

    const ms = Math.round(performance.now() - startedAt);
    log.debug({ program, args, operands: operands.slice(0, 3), ms }, "Ran Subversion");
    stop.signal.throwIfAborted();
    if (exit.error !== undefined) {
      log.warn(`Cannot start ${program}: ${exit.error}`);
      const advice = exit.error.includes("ENOENT") ? "Install Subversion there." : "Its log says why.";
      throw new SvnError(`The runner cannot start ${program}. ${advice}`);
    }
    if (exit.signal) throw new SvnError(`${program} was stopped by ${exit.signal}.`, { killed: true });
    if (exit.status !== 0) throw new SvnError(redact(exit.stderr));
  }

  /** Runs `work` with a function that writes scratch files, and removes them afterwards. */
  async withFiles<Result>(
    work: (write: (contents: string | Buffer) => Promise<string>) => Promise<Result>,
  ): Promise<Result> {
    const files: string[] = [];
    this.#ensureScratchDir();
    try {
      return await work(async (contents) => {
        const file = join(this.#settings.scratchDir, randomUUID());
        files.push(file);
        await writeFile(file, contents);
        return file;
      });
    } finally {
      await Promise.all(files.map((file) => rm(file, { force: true })));
    }
  }

  /** It lies in the cache, which may be emptied at any time. */
  #ensureScratchDir(): void {
    mkdirSync(this.#settings.scratchDir, { recursive: true, mode: 0o700 });
  }
}

function outputTooLong(maxBytes: number): SvnLimitError {
  const advice = "Ask for less: one folder or file, a shorter range, or --summarize.";
  return new SvnLimitError(`The output is over the limit of ${describeBytes(maxBytes)}. ${advice}`);
}

function timedOut(seconds: number): SvnLimitError {
  return new SvnLimitError(
    `Subversion did not finish within the limit of ${seconds} s. Ask for less, or check the server.`,
  );
}
