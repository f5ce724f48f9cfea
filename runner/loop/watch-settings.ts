import { type Stats, statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { MINUTE, SECOND } from "../../src/time.ts";
import { authzUrlOf, type Config, loadConfig } from "../config/load-config.ts";
import { messageOf } from "../log.ts";
import type { ServiceSetup } from "../services/service.ts";
import { type Download, downloadAuthz, withDownloadedGroups } from "./download-authz.ts";
import { pause } from "./loops.ts";

interface Listener {
  /** Puts new settings in force, or throws and changes nothing. */
  adopt(config: Config): Promise<void>;
  /** Called when `problem` changes. */
  report(): Promise<void>;
}

/** A file must be unchanged for this long, so that a half-written one is not read. */
const QUIET = 0.3 * SECOND;
/** Trying a refused password often can lock the account. */
const MAX_BACKOFF = 15 * MINUTE;
/** The process has bound, locked or trusted these. */
const FIXED_AT_START = ["listen", "state_dir", "authorities"] as const;

/** Notices changes to the configuration and to the files that it names, and hands over the whole of it. */
export class SettingsWatch {
  readonly #setup: ServiceSetup;
  readonly #listener: Listener;
  #inForce: Config;
  /** The last settings that parsed, whether or not they were then refused. */
  #wanted: Config;
  /** The same, with its own values for what is fixed at the start. */
  #onDisk: Config | undefined;
  /** The files of the last attempt, so that a fix to one that only the refused settings name is noticed too. */
  #files: Set<string>;
  #stamp = "";
  #downloaded: Download | undefined;
  #problems: { files?: string; download?: string } = {};
  #turn: Promise<void> = Promise.resolve();

  constructor(setup: ServiceSetup, downloaded: Download | undefined, listener: Listener) {
    this.#downloaded = downloaded;
    this.#setup = setup;
    this.#listener = listener;
    this.#inForce = setup.config;
    this.#wanted = setup.config;
    this.#files = new Set([setup.config.file]);
  }

  /** Why the settings on disk are not those in force. */
  get problem(): string | undefined {
    return this.#problems.files ?? this.#problems.download;
  }

  /** Resolves once any change that has been saved is in force or refused. Without one, it costs a `stat` of each file. */
  catchUp({ force = false } = {}): Promise<void> {
    this.#turn = this.#turn.then(async () => {
      if (force || this.#stampNow() !== this.#stamp) await this.#reload();
    });
    return this.#turn;
  }

  async run(stop: AbortSignal): Promise<void> {
    await Promise.all([this.#watchFiles(stop), this.#watchUrl(stop)]);
  }

  async #watchFiles(stop: AbortSignal): Promise<void> {
    for (; !stop.aborted; await pause(SECOND, stop)) await this.catchUp();
  }

  async #watchUrl(stop: AbortSignal): Promise<void> {
    let [failures, last] = [0, Date.now()];
    for (; !stop.aborted; await pause(SECOND, stop)) {
      const config = this.#wanted;
      const [url, usual] = [authzUrlOf(config), (config.people?.poll_seconds ?? 0) * SECOND];
      const wait = Math.max(usual, Math.min(usual * 2 ** failures, MAX_BACKOFF));
      if (url === undefined || Date.now() - last < wait) continue;
      try {
        const text = await downloadAuthz({ ...this.#setup, config }, url, stop);
        const changed = !isDeepStrictEqual(this.#downloaded, { url, text });
        [this.#downloaded, failures] = [{ url, text }, 0];
        await this.catchUp({ force: changed });
        await this.#note({ download: undefined });
      } catch (error) {
        failures++;
        if (!stop.aborted) await this.#note({ download: messageOf(error) });
      }
      last = Date.now();
    }
  }

  async #reload(): Promise<void> {
    try {
      const config = await this.#read();
      if (!isDeepStrictEqual(config, this.#inForce)) {
        await this.#listener.adopt(config);
        this.#inForce = config;
        this.#setup.log.info("The new settings are in force");
      }
      await this.#note({ files: undefined, ...(authzUrlOf(config) === undefined && { download: undefined }) });
    } catch (error) {
      await this.#note({ files: messageOf(error) });
    }
  }

  async #read(): Promise<Config> {
    const { config: first, env, log } = this.#setup;
    const read = await this.#whenQuiet(() => loadConfig(first.file, env, (path) => this.#files.add(path)));
    const moved = FIXED_AT_START.some((key) => !isDeepStrictEqual(read[key], (this.#onDisk ?? read)[key]));
    if (moved) log.warn("A change to listen, state_dir or ca_file takes effect at the next start");
    const config = { ...read, listen: first.listen, state_dir: first.state_dir, authorities: first.authorities };
    [this.#onDisk, this.#wanted] = [read, config];
    const whole = await withDownloadedGroups({ ...this.#setup, config }, this.#downloaded);
    if (whole.download?.url !== this.#downloaded?.url) this.#downloaded = whole.download;
    return whole.config;
  }

  /** Reads, and reads again if a file was touched just before or meanwhile. */
  async #whenQuiet(read: () => Config): Promise<Config> {
    for (;;) {
      this.#stamp = this.#stampNow();
      const settled = this.#files.values().every((path) => Date.now() - (statOf(path)?.ctimeMs ?? 0) > QUIET);
      if (!settled) await sleep(QUIET);
      const [outcome] = await Promise.allSettled([Promise.try(read)]);
      if (this.#stampNow() !== this.#stamp) continue;
      if (outcome.status === "rejected") throw outcome.reason;
      return outcome.value;
    }
  }

  #stampNow(): string {
    return Array.from(this.#files, statOf)
      .map((file) => `${file?.ino} ${file?.size} ${file?.ctimeMs}`)
      .join();
  }

  async #note(change: { files?: string; download?: string }): Promise<void> {
    const before = this.problem;
    this.#problems = { ...this.#problems, ...change };
    const { problem } = this;
    if (problem === before) return;
    if (problem !== undefined) this.#setup.log.error(`The old settings stay in force. ${problem}`);
    await this.#listener.report();
  }
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}
