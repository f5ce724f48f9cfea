import { setTimeout as sleep } from "node:timers/promises";
import type { Dispatcher } from "undici";
import { z } from "zod";
import { refusalSchema } from "../../src/jobs/job.ts";
import type { runnerCalls } from "../../src/jobs/runner-protocol.ts";
import { SECOND } from "../../src/time.ts";
import { type Log, messageOf } from "../log.ts";
import { dispatcherFor } from "../network/dispatcher.ts";
import { Network, USER_AGENT } from "../network/network.ts";

/** The edge understood the call and said no, so asking again will not help. */
export class EdgeRefusal extends Error {}

/**
 * The edge failed with an error. That is transient during a deployment, and permanent if the call itself is the cause.
 */
class EdgeFailure extends Error {}

const TRIES_PER_EDGE_FAILURE = 20;

/** Makes a runner's or a checker's calls, as `POST /ROLE/NAME` with a bearer token. */
export class EdgeClient<
  Calls extends Record<keyof Calls, { input: z.ZodType; output: z.ZodType }> = typeof runnerCalls,
> {
  readonly #role: string;
  readonly #calls: Calls;
  readonly #url: URL;
  readonly #connections: Dispatcher;
  readonly #token: string;
  readonly #log: Log;
  #closed = false;

  constructor(
    role: "runner" | "checker",
    calls: Calls,
    url: string,
    token: string,
    log: Log,
    network = new Network({}),
  ) {
    this.#role = role;
    this.#calls = calls;
    this.#url = new URL(url);
    this.#connections = dispatcherFor(network, this.#url);
    this.#token = token;
    this.#log = log;
  }

  /** Retries until the edge answers or `signal` aborts. Every call is idempotent. */
  async call<Name extends keyof Calls & string>(
    name: Name,
    input: z.infer<Calls[Name]["input"]>,
    signal?: AbortSignal,
  ): Promise<z.infer<Calls[Name]["output"]>> {
    for (let failures = 0; ; failures++) {
      try {
        return await this.callOnce(name, input, signal);
      } catch (error) {
        signal?.throwIfAborted();
        if (error instanceof EdgeRefusal || this.#closed) throw error;
        if (error instanceof EdgeFailure && failures >= TRIES_PER_EDGE_FAILURE) throw error;
        if (failures % 30 === 1) this.#log.warn({ call: name }, `Cannot reach the edge: ${messageOf(error)}`);
        await sleep(Math.min(50 * 2 ** failures, SECOND), undefined, { signal });
      }
    }
  }

  async callOnce<Name extends keyof Calls & string>(
    name: Name,
    input: z.infer<Calls[Name]["input"]>,
    signal?: AbortSignal,
  ): Promise<z.infer<Calls[Name]["output"]>> {
    const { statusCode, body } = await this.#connections.request({
      origin: this.#url.origin,
      method: "POST",
      path: `${this.#url.pathname.replace(/\/$/, "")}/${this.#role}/${name}`,
      headers: { authorization: `Bearer ${this.#token}`, "content-type": "application/json", "user-agent": USER_AGENT },
      headersTimeout: 60 * SECOND,
      bodyTimeout: 60 * SECOND,
      body: JSON.stringify(input),
      signal,
    });
    const answer: unknown = await body.json().catch(() => undefined);
    if (statusCode === 200) return z.parse<Calls[Name]["output"]>(this.#calls[name].output, answer);
    const refusal = refusalSchema.safeParse(answer).data?.error;
    const message = `${this.#url.origin} answered ${statusCode}. ${refusal?.message ?? "Check that it is the edge's URL."}`;
    if (statusCode < 500 && statusCode !== 429) throw new EdgeRefusal(message);
    throw refusal ? new EdgeFailure(message) : new Error(message);
  }

  close(): Promise<void> {
    this.#closed = true;
    return this.#connections.destroy();
  }
}
