import type { PollerHealth } from "../../src/jobs/poller-health.ts";
import type { CallInput, CallOutput } from "../../src/jobs/runner-protocol.ts";
import { SECOND } from "../../src/time.ts";
import type { EdgeClient } from "./edge-client.ts";

/** The work now belongs to another runner, so this one must do no more of it. */
export class LeaseLapsed extends Error {
  constructor() {
    super("The lease lapsed.");
  }
}

/** A lease that this runner holds. */
export interface HeldLease {
  /** Aborts when the lease is found to have lapsed. */
  signal: AbortSignal;
  /** Asks the edge whether the lease still holds, and throws if not. Call it just before anything irreversible. */
  assertHeld(): Promise<void>;
}

/** Keeps this runner's leases alive. */
export class Leases {
  readonly #edge: EdgeClient;
  readonly #runner: string;
  readonly #term: number;
  readonly #held = new Map<string, AbortController>();
  /** When the last renewal that the edge answered was sent. The wall clock also counts time spent suspended. */
  #renewedAt = Date.now();

  constructor(edge: EdgeClient, runner: string, leaseSeconds: number) {
    this.#edge = edge;
    this.#runner = runner;
    this.#term = leaseSeconds * SECOND;
  }

  /** The time until which the leases that were last renewed cannot have gone to another runner. */
  get safeUntil(): number {
    return this.#renewedAt + this.#term;
  }

  async withLease(lease: string, work: (heldLease: HeldLease) => Promise<void>): Promise<void> {
    const controller = new AbortController();
    const { signal } = controller;
    const assertHeld = async (): Promise<void> => {
      // A slow answer may be stale by now, as when the runner was frozen meanwhile.
      for (;;) {
        const { age } = await this.#renew((input) => this.#edge.call("heartbeat", input, signal));
        signal.throwIfAborted();
        if (age < this.#term / 2) return;
      }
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
  async heartbeat(signal: AbortSignal, pollers: PollerHealth[]): Promise<boolean> {
    try {
      return (await this.#renew((input) => this.#edge.callOnce("heartbeat", { ...input, pollers }, signal))).registered;
    } catch (error) {
      // The leases have certainly expired by now, and waiting for the edge to say so would delay a shutdown.
      if (Date.now() > this.safeUntil + this.#term) this.#abandon([...this.#held.keys()]);
      throw new Error("Cannot reach the edge", { cause: error });
    }
  }

  async #renew(
    send: (input: CallInput<"heartbeat">) => Promise<CallOutput<"heartbeat">>,
  ): Promise<{ registered: boolean; age: number }> {
    const sentAt = Date.now();
    const { lapsed, registered } = await send({ runner: this.#runner, leases: [...this.#held.keys()] });
    this.#renewedAt = Math.max(this.#renewedAt, sentAt);
    this.#abandon(lapsed);
    return { registered, age: Date.now() - sentAt };
  }

  #abandon(leases: string[]): void {
    for (const lease of leases) this.#held.get(lease)?.abort(new LeaseLapsed());
  }
}
