import { setMaxListeners } from "node:events";
import { isDeepStrictEqual } from "node:util";
import type { Manifest } from "../../src/jobs/manifest.ts";
import type { Config } from "../config/load-config.ts";
import type { Resources } from "../jobs/context.ts";
import { messageOf } from "../log.ts";
import { Site } from "../repositories/site.ts";
import type { ServiceSetup } from "../services/service.ts";
import { createServices, type Services } from "../services/services.ts";
import { type Download, withDownloadedGroups } from "./download-authz.ts";
import { buildManifest } from "./manifest.ts";
import { SettingsWatch } from "./watch-settings.ts";

type Configured = Pick<Resources, "config" | "site" | "services">;

interface RunnerTasks {
  /** Tells the edge of `manifest`. It must not throw. */
  publish(): Promise<void>;
  /** Polls the services until `stop` aborts. */
  poll(services: Services, stop: AbortSignal): Promise<unknown>;
}

/** A site and its services, and the work that still uses them. */
interface Generation {
  site: Site;
  services: Services;
  retired: AbortController;
  inHand: Set<Promise<unknown>>;
}

/**
 * Everything that a runner builds from its settings, rebuilt when they change. A job finishes with the settings that it
 * started with.
 */
export class LiveResources {
  readonly #setup: ServiceSetup;
  readonly #watch: SettingsWatch;
  readonly #closings = new Set<Promise<void>>();
  #config: Config;
  #manifest: Manifest;
  #generation: Generation;
  #tasks: RunnerTasks | undefined;
  #stop = AbortSignal.abort();
  #polling: Promise<unknown> = Promise.resolve();

  static async open(setup: ServiceSetup): Promise<LiveResources> {
    const { config, download } = await withDownloadedGroups(setup);
    const services = createServices({ ...setup, config });
    const manifest = buildManifest(config, services);
    const generation = await openGeneration({ ...setup, config }, services);
    return new LiveResources({ ...setup, config }, manifest, generation, download);
  }

  private constructor(setup: ServiceSetup, manifest: Manifest, generation: Generation, download?: Download) {
    this.#setup = setup;
    this.#config = setup.config;
    this.#manifest = manifest;
    this.#generation = generation;
    this.#watch = new SettingsWatch(setup, download, {
      adopt: (config: Config): Promise<void> => this.#adopt(config),
      report: (): Promise<void> => this.#publish(this.#manifest),
    });
  }

  get manifest(): Manifest {
    return this.#manifest;
  }

  /** Why the saved settings are not those in force. */
  get problem(): string | undefined {
    return this.#watch.problem;
  }

  /** Polls, fills the caches and follows the settings, until `stop` aborts. */
  async run(tasks: RunnerTasks, stop: AbortSignal): Promise<void> {
    [this.#tasks, this.#stop] = [tasks, stop];
    this.#start();
    await this.#watch.run(stop);
    await this.#polling;
  }

  /** Does some work under the newest settings that have been saved. */
  async use(work: (resources: Configured) => Promise<void>): Promise<void> {
    if (!this.#stop.aborted) await this.#watch.catchUp();
    const { site, services, inHand } = this.#generation;
    const working = work({ config: this.#config, site, services });
    inHand.add(working);
    await working.finally(() => inHand.delete(working));
  }

  async close(): Promise<void> {
    this.#retire(this.#generation);
    await Promise.all(this.#closings);
  }

  async #adopt(config: Config): Promise<void> {
    const setup = { ...this.#setup, config };
    // The list of people changes often, and is no reason to discard working copies or a service's rate limiter.
    const keeps = isDeepStrictEqual(withoutPeople(config), withoutPeople(this.#config));
    const services = keeps ? this.#generation.services : createServices(setup);
    const manifest = buildManifest(config, services);
    if (!keeps) {
      const [old, fresh] = [this.#generation, await openGeneration(setup, services)];
      this.#generation = fresh;
      this.#retire(old);
      this.#start();
    }
    this.#config = config;
    await this.#publish(manifest);
  }

  async #publish(manifest: Manifest): Promise<void> {
    this.#manifest = { ...manifest, settingsRefused: this.problem !== undefined };
    await this.#tasks?.publish();
  }

  #start(): void {
    const { site, services, retired } = this.#generation;
    const stop = AbortSignal.any([this.#stop, retired.signal]);
    setMaxListeners(0, stop);
    // One poll at a time, or two would race to move a cursor.
    this.#polling = this.#polling.then(() => this.#tasks?.poll(services, stop));
    // Neither holds up a stop: they only fill caches.
    void site.warmUp();
    void site.keepSweeping(stop);
  }

  #retire({ site, retired, inHand }: Generation): void {
    retired.abort();
    const closing: Promise<void> = Promise.allSettled(inHand)
      .then(() => site.close())
      .catch((error: unknown) => this.#setup.log.warn(`Cannot tidy the caches: ${messageOf(error)}`))
      .finally(() => this.#closings.delete(closing));
    this.#closings.add(closing);
  }
}

async function openGeneration({ config, env, log }: ServiceSetup, services: Services): Promise<Generation> {
  return { site: await Site.open(config, env, log), services, retired: new AbortController(), inHand: new Set() };
}

function withoutPeople({ users, people, members, default_role, ...rest }: Config): object {
  return rest;
}
