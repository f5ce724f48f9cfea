import { z } from "zod";
import type { RedmineSettings } from "../../config/service-settings.ts";
import { Connection, retryAfter, StatusError } from "../connection.ts";
import { jsonOf, readAnswer } from "../read-answer.ts";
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

  /** Every page of `/issues` or `/projects`. */
  async list<Item>(name: string, schema: z.ZodType<Item>, query: Query, signal?: AbortSignal): Promise<Item[]> {
    const items: Item[] = [];
    for (;;) {
      const paging = { ...query, limit: String(PAGE_SIZE), offset: String(items.length) };
      const page = await this.get(`/${name}`, z.looseObject({ total_count: z.number() }), paging, signal);
      const more = readAnswer("Redmine", z.array(schema), page[name]);
      items.push(...more);
      if (more.length === 0 || items.length >= page.total_count) return items;
    }
  }

  async put(path: string, body: object): Promise<void> {
    await this.#send(`${path}.json`, { method: "PUT", body: JSON.stringify(body) });
  }

  async #send(target: string, init: RequestInit): Promise<unknown> {
    const key = requireSecret(this.#env, ...this.#keyVariables);
    const headers = { "x-redmine-api-key": key, "content-type": "application/json" };
    const response = await this.connection.fetch(this.#url + target, { ...init, headers });
    const answer = await jsonOf(response);
    if (response.ok) return answer;
    const reasons =
      response.status === 401
        ? [`Check ${this.#keyVariables.join(" or ")}, and that the REST API is enabled.`]
        : (refusalSchema.safeParse(answer).data?.errors ?? []);
    const message = [`Redmine answered ${response.status} for ${target.replace(/\?.*/, "")}.`, ...reasons].join(" ");
    throw new StatusError(message, response.status, retryAfter(response.status, response.headers.get("retry-after")));
  }
}
