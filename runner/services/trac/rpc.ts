import { z } from "zod";
import type { TracSettings } from "../../config/service-settings.ts";
import { LoginGuard } from "../../network/login-guard.ts";
import { Connection, jsonOf, LoginRefused, readAnswer, retryAfter, StatusError } from "../connection.ts";
import { requireSecret, siteVariables } from "../secret.ts";

/** Times are UTC, with microseconds and no zone. */
export const timeSchema = z
  .object({ __jsonclass__: z.tuple([z.literal("datetime"), z.string()]) })
  .transform(({ __jsonclass__: [, time] }) => Date.parse(`${time}Z`));

export function writeTime(time: number): object {
  return { __jsonclass__: ["datetime", new Date(time).toISOString().slice(0, 19)] };
}

/** A failure comes as HTTP 200, with this in it. */
const outcomeSchema = z.object({
  result: z.unknown().optional(),
  error: z.object({ code: z.number(), message: z.string() }).nullish(),
});
type Outcome = z.infer<typeof outcomeSchema>;

const CALLS_PER_REQUEST = 100;

export const NO_PERMISSION_TO_COMMENT = /No permissions? to add a comment/;

/** Trac refuses a comment that is based on an old view of the ticket, and gives every other reason too. */
export function staleComment(ticket: number, action: string): unknown[] {
  return [ticket, "A check by fcm-bot.", { action, _ts: "1" }, false];
}

/** Without that plugin, such a site ignores the bot's password and takes it for a visitor. */
export const LOGIN_FORM_ADVICE =
  "If people log in to this Trac with a form, enable HttpAuthPlugin and add /login/rpc to its [httpauth] paths.";

/** The JSON-RPC endpoint of Trac's XML-RPC plugin. */
export class TracRpc {
  readonly connection: Connection;
  readonly #settings: TracSettings;
  readonly #env: NodeJS.ProcessEnv;
  readonly #passwordVariables: string[];
  readonly #guard = new LoginGuard(LoginRefused.read);

  constructor(site: string, settings: TracSettings, env: NodeJS.ProcessEnv) {
    this.connection = new Connection(settings.url, settings.timeout_seconds);
    this.#settings = settings;
    this.#env = env;
    this.#passwordVariables = siteVariables("trac", site, "password");
  }

  call<Value>(method: string, params: unknown[], schema: z.ZodType<Value>, signal?: AbortSignal): Promise<Value> {
    return this.#guard.attempt(() => this.#send(method, params, schema, signal));
  }

  async #send<Value>(
    method: string,
    params: unknown[],
    schema: z.ZodType<Value>,
    signal?: AbortSignal,
  ): Promise<Value> {
    const { url, username } = this.#settings;
    const credentials = Buffer.from(`${username}:${requireSecret(this.#env, ...this.#passwordVariables)}`);
    const response = await this.connection.fetch(`${url}/login/rpc`, {
      method: "POST",
      headers: { authorization: `Basic ${credentials.toString("base64")}`, "content-type": "application/json" },
      body: JSON.stringify({ method, params, id: 1 }),
      signal,
    });
    if (!response.ok) throw this.#failure(response);
    if (response.headers.get("content-type")?.startsWith("text/html")) {
      throw new Error(`${url}/login/rpc gave a web page. Check the URL. ${LOGIN_FORM_ADVICE}`);
    }
    return resultOf(readAnswer("Trac", outcomeSchema, await jsonOf(response)), schema);
  }

  /** Calls a method for each of many tickets or milestones, and leaves out those that are missing or hidden. */
  async callForEach<Key, Value>(
    method: string,
    keys: readonly Key[],
    schema: z.ZodType<Value>,
    signal?: AbortSignal,
  ): Promise<Map<Key, Value>> {
    const calls = keys.map((key) => ({ method, params: [key] }));
    return resultsByKey(keys, await this.callAll(calls, signal), schema);
  }

  /** Makes many calls in few requests, in order. */
  async callAll(calls: readonly { method: string; params: unknown[] }[], signal?: AbortSignal): Promise<Outcome[]> {
    const outcomes: Outcome[] = [];
    for (let start = 0; start < calls.length; start += CALLS_PER_REQUEST) {
      const batch = calls.slice(start, start + CALLS_PER_REQUEST);
      outcomes.push(
        ...(await this.call("system.multicall", batch, z.array(outcomeSchema).length(batch.length), signal)),
      );
    }
    return outcomes;
  }

  #failure({ status, headers }: Response): Error {
    const { url, username } = this.#settings;
    if (status === 404) return new Error(`${url} has no /login/rpc. Check the URL, and enable the XML-RPC plugin.`);
    const advice =
      status === 401 ? ` Check that ${this.#passwordVariables.join(" or ")} is ${username}'s password.` : "";
    return new StatusError(`Trac answered ${status}.${advice}`, status, retryAfter(status, headers.get("retry-after")));
  }
}

/** The result of one call for each key, without those that are missing or hidden. */
export function resultsByKey<Key, Value>(
  keys: readonly Key[],
  outcomes: readonly Outcome[],
  schema: z.ZodType<Value>,
): Map<Key, Value> {
  const results = new Map<Key, Value>();
  for (const [index, key] of keys.entries()) {
    const outcome = outcomes[index] ?? {};
    if (![403, 404].includes(outcome.error?.code ?? 0)) results.set(key, resultOf(outcome, schema));
  }
  return results;
}

export function resultOf<Value>({ result, error }: Outcome, schema: z.ZodType<Value>): Value {
  if (!error) return readAnswer("Trac", schema, result);
  const advice = error.message.includes("XML_RPC") ? ` ${LOGIN_FORM_ADVICE}` : "";
  throw new StatusError(`Trac refused: ${error.message}${advice}`, error.code);
}
