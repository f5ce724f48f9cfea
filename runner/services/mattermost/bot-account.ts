import { z } from "zod";
import { Connection, jsonOf, readAnswer, retryAfter, StatusError } from "../connection.ts";
import { findSecret, requireSecret } from "../secret.ts";

export interface Post {
  message: string;
  props: { attachments?: object[] };
}

const identifiedSchema = z.object({ id: z.string() });
const refusalSchema = z.object({ message: z.string() });

/** Mattermost's REST API, as the bot's own account. */
export class BotAccount {
  readonly #url: string;
  readonly #connection: Connection;
  readonly #env: NodeJS.ProcessEnv;

  constructor(url: string, timeoutSeconds: number, env: NodeJS.ProcessEnv) {
    this.#url = url;
    this.#connection = new Connection(url, timeoutSeconds);
    this.#env = env;
  }

  get exists(): boolean {
    return findSecret(this.#env, "MATTERMOST_BOT_TOKEN") !== undefined;
  }

  whoami(): Promise<{ id: string; username: string }> {
    return this.#call("/users/me", identifiedSchema.extend({ username: z.string() }));
  }

  async checkMembership(channel: string): Promise<void> {
    await this.#call(`/channels/${encodeURIComponent(channel)}/members/me`, z.unknown());
  }

  async postInChannel(channel: string, post: Post): Promise<void> {
    await this.#call("/posts", z.unknown(), { ...post, channel_id: channel });
  }

  /** Only a system administrator may post ephemerally through the API, so a private reply is a direct message. */
  async postDirectly(user: string, post: Post): Promise<void> {
    const channel = await this.#call("/channels/direct", identifiedSchema, [(await this.whoami()).id, user]);
    await this.postInChannel(channel.id, post);
  }

  async #call<Value>(path: string, schema: z.ZodType<Value>, body?: object): Promise<Value> {
    const token = requireSecret(this.#env, "MATTERMOST_BOT_TOKEN");
    const response = await this.#connection.fetch(`${this.#url}/api/v4${path}`, {
      method: body ? "POST" : "GET",
      headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
      body: body && JSON.stringify(body),
    });
    const { ok, status, headers } = response;
    const answer = await jsonOf(response);
    if (ok) return readAnswer("Mattermost", schema, answer);
    const reason = status === 401 ? "Check MATTERMOST_BOT_TOKEN." : refusalSchema.safeParse(answer).data?.message;
    // Replies to a channel go out in order, so one that kept failing would hold up all that need no token.
    const retry = status === 401 || status === 403 ? "never" : retryAfter(status, headers.get("retry-after"));
    throw new StatusError(`Mattermost answered ${status}. ${reason ?? ""}`.trim(), status, retry);
  }
}
