import type { PollerHealth } from "../../src/jobs/poller-health.ts";
import { SECOND } from "../../src/time.ts";
import type { Resources } from "../jobs/context.ts";
import { messageOf } from "../log.ts";
import { LoginGuard } from "../network/login-guard.ts";
import { LoginRefused } from "../services/connection.ts";
import type { Poller } from "../services/service.ts";
import type { Services } from "../services/services.ts";
import { repeat } from "./loops.ts";

const FAILURES_UNTIL_DEAF = 3;
const LEAVING_TIME = 2 * SECOND;

type Tools = Pick<Resources, "edge" | "log" | "redact">;

/** Polls the trackers, and knows how that is going. */
export class Pollers {
  readonly #tools: Tools;
  #health: Map<string, PollerHealth>;

  /** `earlier` is what the last runner on this host knew. */
  constructor(tools: Tools, earlier: readonly PollerHealth[]) {
    this.#tools = tools;
    this.#health = new Map(earlier.map((each) => [each.name, each]));
  }

  health(): PollerHealth[] {
    return [...this.#health.values()];
  }

  /** Polls these services, in place of any before them, until `stop` aborts. */
  async run(services: Services, stop: AbortSignal): Promise<void> {
    const trackers = services.all.flatMap((service) => service.trackers);
    const before = this.#health;
    this.#health = new Map();
    const polls = services.all
      .flatMap((service) => service.pollers)
      .map((poller) => {
        const { name } = poller;
        const projects = trackers.find((tracker) => tracker.name === name)?.projects;
        const health = { name, projects, lastSuccessAt: before.get(name)?.lastSuccessAt, deaf: false };
        this.#health.set(name, health);
        return this.#keepPolling(poller, health, stop);
      });
    await Promise.all(polls);
  }

  async #keepPolling(poller: Poller, health: PollerHealth, stop: AbortSignal): Promise<void> {
    const { edge, log, redact } = this.#tools;
    const { name, seconds } = poller;
    const guard = new LoginGuard(LoginRefused.read);
    // Until one poll has succeeded, there is no reason to think that a failure is transient.
    let failures = FAILURES_UNTIL_DEAF;

    async function pollOnce(): Promise<void> {
      try {
        await guard.attempt(() => poller.poll(edge, stop));
        if (health.deaf) log.info({ poller: name }, "The tracker is heard again");
        failures = 0;
        Object.assign(health, { lastSuccessAt: Date.now(), deaf: false, problem: undefined, nextTryAt: undefined });
      } catch (error) {
        if (stop.aborted) return;
        const nextTryAt = error instanceof LoginRefused ? error.until : undefined;
        const deaf = ++failures >= FAILURES_UNTIL_DEAF || nextTryAt !== undefined;
        Object.assign(health, { deaf, problem: redact(messageOf(error)), nextTryAt });
        throw error;
      }
    }
    const pause = (): number => (failures > 0 ? secondsAfterFailure(seconds) : seconds) * SECOND;
    await repeat(pollOnce, pause, stop, log.child({ poller: name }));
    await poller.leave(edge, AbortSignal.timeout(LEAVING_TIME)).catch(() => undefined);
  }
}

/** Backs off tenfold, to at most 10 s. That spares a struggling tracker, and its restart raises no alarm. */
export function secondsAfterFailure(usual: number): number {
  return Math.max(usual, Math.min(10 * usual, 10));
}
