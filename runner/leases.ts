import { SECOND } from "../src/time.ts";
import type { EdgeClient } from "./edge-client.ts";

/** The work now belongs to another runner, so this one must do no more of it. */
export class LeaseLapsed extends Error {
  constructor() {
    super("The lease lapsed.");
  }
}

/** A lease that this runner holds. */
export interface Hold {
  /** Aborts when the lease is found to have lapsed. */
  signal: AbortSignal;
  /** Asks the edge whether the lease still holds, and throws if not. Call it just before anything irreversible. */
  assertHeld(): Promise<void>;
}

/** Keeps this runner's leases alive. */
export class Leases {
  readonly #edge: EdgeClient;
  readonly #runner: string;
  readonly #held = new Map<string, AbortController>();
  readonly #leaseSeconds: number;
  #renewedAt = performance.now();

  constructor(edge: EdgeClient, runner: string, leaseSeconds: number) {
    this.#leaseSeconds = leaseSeconds;
    this.#edge = edge;
    this.#runner = runner;
  }

  async hold(lease: string, work: (hold: Hold) => Promise<void>): Promise<void> {
    const controller = new AbortController();
    const { signal } = controller;
    const assertHeld = async (): Promise<void> => {
      this.#abandon(await this.#edge.call("heartbeat", { runner: this.#runner, leases: [lease] }, signal));
      signal.throwIfAborted();
    };
    this.#held.set(lease, controller);
    try {
      await work({ signal, assertHeld });
    } catch (error) {
      throw signal.aborted ? signal.reason : error;
    } finally {
      this.#held.delete(lease);
    }
  }

  /** Renews every lease, and says whether the ledger still knows this runner. */
  async heartbeat(signal: AbortSignal): Promise<boolean> {
    const leases = [...this.#held.keys()];
    try {
      const answer = await this.#edge.callOnce("heartbeat", { runner: this.#runner, leases }, signal);
      this.#renewedAt = performance.now();
      this.#abandon(answer);
      return answer.registered;
    } catch (error) {
      // After so long out of reach the leases are gone, and waiting to be told would hold up a shutdown.
      if (performance.now() - this.#renewedAt > 2 * this.#leaseSeconds * SECOND) this.#abandon({ lapsed: leases });
      throw new Error("Cannot reach the edge", { cause: error });
    }
  }

  #abandon({ lapsed }: { lapsed: string[] }): void {
    for (const lease of lapsed) this.#held.get(lease)?.abort(new LeaseLapsed());
  }
}
