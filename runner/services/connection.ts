import type { z } from "zod";
import { SECOND } from "../../src/time.ts";
import { messageOf } from "../log.ts";
import { tlsAdvice } from "../network/certificates.ts";
import { USER_AGENT } from "../network/network.ts";
import { DeliveryError } from "./service.ts";

/** The only way that an adapter reaches a server: one origin, a time limit, and no redirects. */
export class Connection {
  readonly #origin: string;
  readonly #timeoutSeconds: number;
  #clockAhead = 0;

  constructor(url: string, timeoutSeconds: number) {
    this.#origin = new URL(url).origin;
    this.#timeoutSeconds = timeoutSeconds;
  }

  /** Like `fetch`, but the body has already arrived, and a redirect is an error. */
  async fetch(url: string | URL, init: RequestInit = {}): Promise<Response> {
    const response = await this.visit(url, init);
    const location = redirectOf(response, url);
    if (!location) return response;
    const target = location.origin + location.pathname;
    throw new Error(
      `${this.#origin} redirects to ${target}, and the bot follows no redirect. Configure the final URL.`,
    );
  }

  /** Like `fetch`, but a redirect is given back as it is. */
  async visit(url: string | URL, init: RequestInit = {}): Promise<Response> {
    const { origin } = new URL(url);
    if (origin !== this.#origin) throw new DeliveryError(`${origin} is not the configured ${this.#origin}.`, "never");
    const deadline = AbortSignal.timeout(this.#timeoutSeconds * SECOND);
    try {
      const signal = AbortSignal.any(init.signal ? [init.signal, deadline] : [deadline]);
      const headers = new Headers(init.headers);
      headers.set("user-agent", USER_AGENT);
      const response = await fetch(url, { ...init, headers, signal, redirect: "manual" });
      this.#readClock(response);
      // Octokit needs the original response, with its URL, so the body is read through a clone.
      await response.clone().arrayBuffer();
      return response;
    } catch (error) {
      init.signal?.throwIfAborted();
      if (!deadline.aborted) throw new Error(`${origin} cannot be reached (${messageOf(error)}).${tlsAdvice(error)}`);
      // The server may still be working on a post. Waiting as long again lets the next try find its marker.
      const afterSeconds = this.#timeoutSeconds;
      throw new DeliveryError(`${origin} did not answer within ${afterSeconds} s.`, { afterSeconds });
    }
  }

  /** What the server's clock showed at one of this runner's times, going by its last answer. */
  serverTime(local: number): number {
    return local + this.#clockAhead;
  }

  #readClock({ headers }: Response): void {
    const ahead = Date.parse(headers.get("date") ?? "") - Date.now();
    // The header has only whole seconds, so a clock that is this close is taken to be right.
    if (!Number.isNaN(ahead)) this.#clockAhead = Math.abs(ahead) < 3 * SECOND ? 0 : ahead;
  }
}

export function redirectOf({ status, headers }: Response, from: string | URL): URL | null {
  return status >= 300 && status < 400 ? URL.parse(headers.get("location") ?? "", String(from)) : null;
}

/** An HTTP error. */
export class StatusError extends DeliveryError {
  readonly status: number;

  constructor(message: string, status: number, retry = retryAfter(status)) {
    super(message, retry);
    this.status = status;
  }
}

/** When to try again, going by a Retry-After header. Never, if the ticket has gone or the text was refused. */
export function retryAfter(status: number, header?: string | null): DeliveryError["retry"] {
  if ([400, 404, 410, 413, 422].includes(status)) return "never";
  const seconds = /^\d+$/.test(header ?? "") ? Number(header) : (Date.parse(header ?? "") - Date.now()) / SECOND;
  return { afterSeconds: seconds > 0 ? Math.ceil(seconds) : 0 };
}

/** For `catch`: gives nothing if what was asked for is missing, or hidden from the bot. */
export function ifAbsent(error: unknown): undefined {
  if (error instanceof StatusError && [403, 404, 410].includes(error.status)) return undefined;
  throw error;
}

/** A service's 401, with the time before which a `LoginGuard` will not try again. */
export class LoginRefused extends StatusError {
  readonly until: number;

  /** Guards can be nested, and then the inner one's time applies. */
  static read(error: unknown, until: number): LoginRefused | undefined {
    if (!(error instanceof StatusError) || error.status !== 401) return undefined;
    return new LoginRefused(error.message, error instanceof LoginRefused ? error.until : until);
  }

  private constructor(message: string, until: number) {
    super(message, 401, { afterSeconds: Math.ceil((until - Date.now()) / SECOND) });
    this.until = until;
  }
}

/** Checks what a service answered against a schema, and names the field at fault if it is not what was expected. */
export function readAnswer<Value>(service: string, schema: z.ZodType<Value>, answer: unknown): Value {
  const parsed = schema.safeParse(answer);
  if (parsed.success) return parsed.data;
  const [{ path = [], message = "" } = {}] = parsed.error.issues;
  throw new Error(
    `${service} gave an answer that the bot cannot read (${[...path, message].join(": ")}). Check its URL.`,
  );
}

/** A response's JSON, or nothing if it has none. */
export function jsonOf(response: Response): Promise<unknown> {
  return response.json().catch(() => undefined);
}

/**
 * Answers a chat command at the URL that came with it, which needs no credential.
 * Gives false once the URL is spent: it takes 5 posts, within 30 minutes.
 */
export async function postToResponseUrl(url: URL, message: object, timeoutSeconds: number): Promise<boolean> {
  const { ok, status, headers } = await new Connection(url.origin, timeoutSeconds).fetch(url, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(message),
  });
  if (status < 500 && status !== 429) return ok;
  throw new StatusError(`${url.origin} answered ${status}.`, status, retryAfter(status, headers.get("retry-after")));
}
