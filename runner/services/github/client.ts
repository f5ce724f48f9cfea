import { createAppAuth } from "@octokit/auth-app";
import { Octokit } from "@octokit/core";
import { paginateRest } from "@octokit/plugin-paginate-rest";
import { retry } from "@octokit/plugin-retry";
import { throttling } from "@octokit/plugin-throttling";
import { z } from "zod";
import { SECOND } from "../../../src/time.ts";
import type { GitHubSettings } from "../../config/service-settings.ts";
import { Connection, readAnswer, redirectOf, retryAfter, StatusError } from "../connection.ts";
import { findSecret, requireSecret } from "../secret.ts";
import { DeliveryError } from "../service.ts";

const GitHub = Octokit.plugin(paginateRest, retry, throttling);
type GitHub = InstanceType<typeof GitHub>;

type Fields = Record<string, string | number>;

const installationSchema = z.object({ id: z.number(), permissions: z.record(z.string(), z.string()).default({}) });

const failureSchema = z.object({
  message: z.string(),
  status: z.number(),
  response: z.object({ url: z.string(), headers: z.record(z.string(), z.coerce.string()) }),
});

/** GitHub's API, signed in with a token or as an App. Paths start below `/repos/OWNER/REPOSITORY`. */
export class GitHubClient {
  readonly connection: Connection;
  readonly #settings: GitHubSettings;
  readonly #env: NodeJS.ProcessEnv;
  /** An App is installed separately for each owner. */
  readonly #sessions = new Map<string, Promise<GitHub>>();
  #quietUntil = 0;

  constructor(settings: GitHubSettings, env: NodeJS.ProcessEnv) {
    this.connection = new Connection(settings.api_url, settings.timeout_seconds);
    this.#settings = settings;
    this.#env = env;
  }

  get isApp(): boolean {
    return findSecret(this.#env, "GITHUB_APP_ID") !== undefined;
  }

  /** How many more seconds GitHub has asked the bot to wait. */
  get quietSeconds(): number {
    return Math.max(0, (this.#quietUntil - Date.now()) / SECOND);
  }

  get<Value>(repository: string, path: string, schema: z.ZodType<Value>): Promise<Value> {
    return this.#use(repository, async (github) => {
      const { data } = await github.request(`GET /repos/${repository}${path}`);
      return readAnswer("GitHub", schema, data);
    });
  }

  /** Reads a list's pages, to its end or until one of them is `enough`. */
  list<Item>(
    repository: string,
    path: string,
    schema: z.ZodType<Item>,
    query: Fields,
    { signal, enough }: { signal?: AbortSignal; enough?(page: Item[]): boolean } = {},
  ): Promise<Item[]> {
    return this.#use(repository, async (github) => {
      const items: Item[] = [];
      const parameters = { ...query, per_page: 100, request: { signal } };
      for await (const { data } of github.paginate.iterator(`GET /repos/${repository}${path}`, parameters)) {
        signal?.throwIfAborted();
        const page = readAnswer("GitHub", z.array(schema), data);
        items.push(...page);
        if (enough?.(page)) break;
      }
      return items;
    });
  }

  /**
   * Sent once: a post that failed may still have landed, and only the caller can find out.
   * `beforeSending` runs when its turn has come, which under throttling can be seconds later.
   */
  post(repository: string, path: string, fields: Fields, beforeSending?: () => Promise<void>): Promise<unknown> {
    return this.#write("POST", repository, path, fields, beforeSending);
  }

  /** Sent once, as a post is. */
  patch(repository: string, path: string, fields: Fields, beforeSending: () => Promise<void>): Promise<unknown> {
    return this.#write("PATCH", repository, path, fields, beforeSending);
  }

  async #write(
    method: "POST" | "PATCH",
    repository: string,
    path: string,
    fields: Fields,
    beforeSending?: () => Promise<void>,
  ): Promise<unknown> {
    const send = async (url: string, init: RequestInit): Promise<Response> => {
      await beforeSending?.();
      return followMoves(this.connection, url, init);
    };
    const { data } = await this.#use(repository, (github) =>
      github.request(`${method} /repos/${repository}${path}`, { ...fields, request: { retries: 0, fetch: send } }),
    );
    return data;
  }

  graphql<Value>(repository: string, query: string, variables: Fields, schema: z.ZodType<Value>): Promise<Value> {
    return this.#use(repository, async (github) =>
      readAnswer("GitHub", schema, await github.graphql(query, variables)),
    );
  }

  /** What an App may do in a repository. */
  async installation(repository: string): Promise<z.infer<typeof installationSchema>> {
    const app = this.#signIn({ authStrategy: createAppAuth, auth: this.#app() });
    const { data } = await app.request(`GET /repos/${repository}/installation`).catch((error: unknown) => {
      if (failureSchema.safeParse(error).data?.status !== 404) throw this.#explain(error);
      throw new Error(`The GitHub App is not installed on ${repository}. Install it there.`);
    });
    return readAnswer("GitHub", installationSchema, data);
  }

  async #use<Value>(repository: string, work: (github: GitHub) => Promise<Value>): Promise<Value> {
    const session = this.#sessions.get(repository) ?? this.#openSession(repository);
    this.#sessions.set(repository, session);
    try {
      return await work(await session);
    } catch (error) {
      // The App may have been installed again, under a new id.
      const { data: failure } = failureSchema.safeParse(error);
      if (!failure || failure.status === 401 || failure.response.url.endsWith("/access_tokens")) {
        this.#sessions.delete(repository);
      }
      throw this.#explain(error);
    }
  }

  async #openSession(repository: string): Promise<GitHub> {
    if (!this.isApp) return this.#signIn({ auth: requireSecret(this.#env, "GITHUB_TOKEN", "GITHUB_APP_ID") });
    const { id: installationId } = await this.installation(repository);
    return this.#signIn({ authStrategy: createAppAuth, auth: { ...this.#app(), installationId } });
  }

  #app(): { appId: string; privateKey: string } {
    const privateKey = requireSecret(this.#env, "GITHUB_APP_PRIVATE_KEY");
    if (!privateKey.includes("-----END")) {
      throw new Error("GITHUB_APP_PRIVATE_KEY must hold the whole text of the App's .pem file.");
    }
    return { appId: requireSecret(this.#env, "GITHUB_APP_ID"), privateKey };
  }

  #signIn(credentials: { auth: unknown; authStrategy?: typeof createAppAuth }): GitHub {
    const { api_url: baseUrl, throttle = new URL(baseUrl).host === "api.github.com" } = this.#settings;
    // The ledger schedules the retry, so that a waiting reply holds no lease and no runner.
    const leaveToCaller = (): boolean => false;
    return new GitHub({
      ...credentials,
      baseUrl,
      userAgent: "fcm-bot",
      request: { fetch: (url: string, init: RequestInit) => followMoves(this.connection, url, init) },
      retry: { retries: 1, doNotRetry: [400, 401, 403, 404, 410, 422, 429, 451] },
      throttle: throttle ? { onRateLimit: leaveToCaller, onSecondaryRateLimit: leaveToCaller } : { enabled: false },
    });
  }

  #explain(error: unknown): unknown {
    const { data: failure } = failureSchema.safeParse(error);
    // Octokit wraps whatever the connection threw.
    if (!failure) return error instanceof Error && error.name === "HttpError" ? (error.cause ?? error) : error;
    const { message, status, response } = failure;
    const { "retry-after": wait, "x-ratelimit-remaining": left, "x-ratelimit-reset": reset } = response.headers;
    const advice = status === 401 ? ` Check ${this.isApp ? "GITHUB_APP_ID and its key" : "GITHUB_TOKEN"}.` : "";
    const explanation = `GitHub answered ${status} (${message.slice(0, 300) || "no reason given"}).${advice}`;
    const limited =
      status === 429 || (status === 403 && (left === "0" || /rate limit/i.test(message) || wait !== undefined));
    if (!limited) return new StatusError(explanation, status, retryAfter(status, wait));

    const untilReset = left === "0" ? Number(reset) - this.connection.serverTime(Date.now()) / SECOND : Number.NaN;
    const afterSeconds = Math.max(0, [Number(wait), untilReset].find(Number.isFinite) ?? 60);
    this.#quietUntil = Date.now() + afterSeconds * SECOND;
    return new DeliveryError(explanation, { afterSeconds });
  }
}

/** An issue can be transferred to a repository that is later renamed. */
const MAX_MOVES = 3;

/** GitHub redirects a request for a renamed repository or a transferred issue. The token never leaves its host. */
async function followMoves(connection: Connection, url: string, init: RequestInit): Promise<Response> {
  let target = new URL(url);
  for (let moves = 0; moves <= MAX_MOVES; moves++) {
    const response = await connection.visit(target, init);
    const next = redirectOf(response, target);
    if (!next) return response;
    if (next.origin !== target.origin) {
      throw new Error(
        `${target.origin} redirects to ${next.origin}, and the bot follows no redirect to another host. Check github.api_url.`,
      );
    }
    target = next;
  }
  throw new Error(`GitHub redirects ${new URL(url).pathname} more than ${MAX_MOVES} times.`);
}
