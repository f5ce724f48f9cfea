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

  constructor(edge: EdgeClient, runner: string) {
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
    } finally {
      this.#held.delete(lease);
    }
  }

  async heartbeat(signal: AbortSignal): Promise<void> {
    this.#abandon(
      await this.#edge.callOnce("heartbeat", { runner: this.#runner, leases: [...this.#held.keys()] }, signal),
    );
  }

  #abandon({ lapsed }: { lapsed: string[] }): void {
    for (const lease of lapsed) this.#held.get(lease)?.abort(new LeaseLapsed());
  }
}
