import { Readable } from "node:stream";
import { execa } from "execa";
import { CommandError } from "../../../src/command-error.ts";
import { describeBytes, limits } from "../../../src/limits.ts";
import { SECOND } from "../../../src/time.ts";
import type { Log, Redact } from "../../log.ts";
import { GitError } from "./git-error.ts";

export interface GitSetup {
  /** The bot's own bare repository. */
  directory: string;
  /** Git's settings, and further variables. Both reach it through its environment, so they may be secret. */
  settings: Record<string, string>;
  variables: Record<string, string>;
  env: NodeJS.ProcessEnv;
  signal: AbortSignal | undefined;
  log: Log;
  redact: Redact;
}

export interface GitCall {
  /** The subcommand and its options. None of these is ever a person's free text. */
  args: string[];
  /** URLs and refspecs. They go after `--`, so none is read as an option. */
  operands?: string[];
  input?: AsyncIterable<string | Buffer>;
}

/** What `git` needs from the environment. Without HOME, it finds nobody's `.netrc`. */
const INHERITED = ["PATH", "TMPDIR", "GIT_SSH_COMMAND", "SSH_AUTH_SOCK", "SSL_CERT_FILE", "SSL_CERT_DIR"];

const FIXED_VARIABLES = {
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_CONFIG_GLOBAL: "/dev/null",
  GIT_ATTR_NOSYSTEM: "1",
  GIT_TERMINAL_PROMPT: "0",
  GIT_ALLOW_PROTOCOL: "file:git:http:https:ssh",
  HOME: "/dev/null",
  LC_ALL: "C",
  TZ: "UTC",
};

const FIXED_SETTINGS = {
  "core.hooksPath": "/dev/null",
  "core.ignoreCase": "false",
  "core.precomposeUnicode": "false",
  "gc.autoDetach": "false",
  "http.followRedirects": "false",
  // Git streams a large file only while it is in a pack and is no delta.
  "core.bigFileThreshold": "4m",
  "fastimport.unpackLimit": "0",
  "fetch.unpackLimit": "1",
  "core.packedGitWindowSize": "8m",
  "core.packedGitLimit": "32m",
  "pack.windowMemory": "32m",
  "pack.threads": "1",
};

/** The one way to run `git`. */
export class Git {
  readonly #setup: GitSetup;
  readonly #env: Record<string, string | undefined>;

  constructor(setup: GitSetup) {
    const settings = Object.entries({ ...FIXED_SETTINGS, ...setup.settings });
    this.#setup = setup;
    this.#env = {
      ...Object.fromEntries(INHERITED.map((name) => [name, setup.env[name]])),
      ...FIXED_VARIABLES,
      ...setup.variables,
      GIT_DIR: setup.directory,
      GIT_CONFIG_COUNT: String(settings.length),
      ...Object.fromEntries(settings.map(([key], index) => [`GIT_CONFIG_KEY_${index}`, key])),
      ...Object.fromEntries(settings.map(([, value], index) => [`GIT_CONFIG_VALUE_${index}`, value])),
    };
  }

  /** The output, as the records that each end in `end`. */
  async records(call: GitCall, end = "\n"): Promise<string[]> {
    const records: string[] = [];
    await this.stream(call, end, (record) => records.push(record));
    return records;
  }

  /** Hands over each record as it arrives, so that none has to be held. */
  async stream({ args, operands, input }: GitCall, end: string, consume: (record: string) => void): Promise<void> {
    const { signal, log, redact } = this.#setup;
    const subprocess = execa("git", [...args, ...(operands ? ["--", ...operands] : [])], {
      cwd: "/",
      env: this.#env,
      extendEnv: false,
      ...(input ? { input: Readable.from(input, { objectMode: false }) } : { stdin: "ignore" }),
      buffer: { stdout: false, stderr: true },
      maxBuffer: 256 * 1024,
      timeout: limits.gitSeconds * SECOND,
      cancelSignal: signal,
      forceKillAfterDelay: 2 * SECOND,
      // With no terminal, ssh cannot stop to ask a question, and Ctrl-C reaches only the runner.
      detached: true,
      killDescendants: true,
      reject: false,
    });

    let [open, received] = ["", 0];
    subprocess.stdout?.setEncoding("utf8").on("data", (chunk: string) => {
      received += chunk.length;
      if (received > limits.gitOutputBytes) return void subprocess.kill();
      const [first = "", ...rest] = chunk.split(end);
      const records = [open + first, ...rest];
      open = records.pop() ?? "";
      for (const record of records) consume(record);
    });

    const result = await subprocess;
    log.debug({ args, ms: Math.round(result.durationMs) }, "Ran Git");
    signal?.throwIfAborted();
    if (received > limits.gitOutputBytes) {
      throw new CommandError("limit", `Git's output is over the limit of ${describeBytes(limits.gitOutputBytes)}.`);
    }
    if (result.timedOut) {
      throw new CommandError(
        "limit",
        `Git did not finish within the limit of ${limits.gitSeconds} s. Check the remote.`,
      );
    }
    if (result.code === "ENOENT") throw new GitError("The runner cannot start git. Install Git there.");
    if (result.isTerminated) throw new GitError(`git was stopped by ${result.signal}.`, true);
    if (result.failed) throw new GitError(redact(result.stderr || (result.originalMessage ?? "")));
  }
}
