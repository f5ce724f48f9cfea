import { z } from "zod";
import type { RedmineSettings } from "../../config/service-settings.ts";
import { Connection, jsonOf, readAnswer, retryAfter, StatusError } from "../connection.ts";
import { requireSecret, siteVariables } from "../secret.ts";

type Query = Record<string, string>;

const PAGE_SIZE = 100;
const refusalSchema = z.object({ errors: z.array(z.string()) });

/** Redmine's REST API. Paths leave out the `.json`. */
export class RedmineApi {
  readonly connection: Connection;
  readonly #url: string;
  readonly #env: NodeJS.ProcessEnv;
  readonly #keyVariables: string[];

  constructor(site: string, { url, timeout_seconds }: RedmineSettings, env: NodeJS.ProcessEnv) {
    this.connection = new Connection(url, timeout_seconds);
    this.#url = url;
    this.#env = env;
    this.#keyVariables = siteVariables("redmine", site, "api_key");
  }

  async get<Value>(path: string, schema: z.ZodType<Value>, query: Query = {}, signal?: AbortSignal): Promise<Value> {
    return readAnswer("Redmine", schema, await this.#send(`${path}.json?${new URLSearchParams(query)}`, { signal }));
  }

  /** Every page of a list, such as `issues` or `projects/1/memberships`. */
  async list<Item>(path: string, schema: z.ZodType<Item>, query: Query, signal?: AbortSignal): Promise<Item[]> {
    const items: Item[] = [];
    for (;;) {
      const paging = { ...query, limit: String(PAGE_SIZE), offset: String(items.length) };
      const page = await this.get(`/${path}`, z.looseObject({ total_count: z.number() }), paging, signal);
      const more = readAnswer("Redmine", z.array(schema), page[path.replace(/.*\//, "")]);
      items.push(...more);
      if (more.length === 0 || items.length >= page.total_count) return items;
    }
  }

  async put(path: string, body: object): Promise<void> {
    await this.#send(`${path}.json`, { method: "PUT", body: JSON.stringify(body) });
  }

  /** A web page as the bot's account sees it, or nothing if the site wants a login or the page itself is broken. */
  async page(path: string): Promise<string | undefined> {
    const response = await this.connection.visit(this.#url + path, { headers: this.#credentials() });
    if (response.status > 500)
      throw new StatusError(`Redmine answered ${response.status} for ${path}.`, response.status);
    return response.ok ? response.text() : undefined;
  }

  #credentials(): Record<string, string> {
    return { "x-redmine-api-key": requireSecret(this.#env, ...this.#keyVariables) };
  }

  async #send(target: string, init: RequestInit): Promise<unknown> {
    const headers = { ...this.#credentials(), "content-type": "application/json" };
    const response = await this.connection.fetch(this.#url + target, { ...init, headers });
    const answer = await jsonOf(response);
    if (response.ok) return answer;
    const { status } = response;
    const reasons =
      status === 401
        ? [`Check ${this.#keyVariables.join(" or ")}, and that the REST API is enabled.`]
        : (refusalSchema.safeParse(answer).data?.errors ?? []);
    const message = [`Redmine answered ${status} for ${target.replace(/\?.*/, "")}.`, ...reasons].join(" ");
    // A refusal with no reason means that someone else saved the issue at the same moment.
    const collided = status === 422 && reasons.length === 0;
    const retry = collided ? { afterSeconds: 0 } : retryAfter(status, response.headers.get("retry-after"));
    throw new StatusError(message, status, retry);
  }
}
