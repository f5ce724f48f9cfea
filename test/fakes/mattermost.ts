import { randomUUID } from "node:crypto";
import { Hono } from "hono";
import type { Sandbox } from "../support/sandbox.ts";
import { createChatLog } from "./chat-log.ts";
import { serveFake } from "./fake-server.ts";

export const MATTERMOST_SECRETS = {
  MATTERMOST_COMMAND_TOKEN: "mattermost-command-token-for-tests",
  MATTERMOST_BOT_TOKEN: "mattermost-bot-token-for-tests",
};

/** Mattermost's ids have 26 characters. */
export const mattermostId = (name: string) => name.padEnd(26, "0");

/** The bot is a member of this channel, and of no other. */
export const MATTERMOST_CHANNEL = mattermostId("channel");

interface Message {
  text: string;
  attachments?: { actions: { name: string; integration: { url: string; context: object } }[] }[];
}

const POST_CHARACTERS = 16_383;

/** Mattermost's slash commands, buttons and REST API. */
export async function startFakeMattermost(sandbox: Sandbox) {
  const log = createChatLog<Message>({ hooksPostAsSender: true });
  const app = new Hono()
    .post("/hooks/commands/:id", async (c) => {
      const { skip_slack_parsing, ...message } = await c.req.json();
      if (message.text.length > POST_CHARACTERS) return c.json({ message: "Invalid message." }, 400);
      if (!skip_slack_parsing) message.text = message.text.replace(/<([^\n<|>]+)\|([^\n>]+)>/g, "[$2]($1)");
      return log.useHook(c.req.param("id"), message) ? c.text("ok") : c.json({ message: "Invalid webhook." }, 400);
    })
    .use("/api/*", async (c, next) =>
      c.req.header("authorization") === `Bearer ${MATTERMOST_SECRETS.MATTERMOST_BOT_TOKEN}`
        ? next()
        : c.json({ message: "Invalid or expired session, please login again." }, 401),
    )
    .get("/api/v4/users/me", (c) => c.json({ id: mattermostId("bot"), username: "fcm-bot" }))
    .get("/api/v4/channels/:id/members/me", (c) => c.json({}, c.req.param("id") === MATTERMOST_CHANNEL ? 200 : 403))
    .post("/api/v4/channels/direct", async (c) => c.json({ id: `direct:${(await c.req.json())[1]}` }, 201))
    .post("/api/v4/posts", async (c) => {
      const { channel_id: channel, message: text, props } = await c.req.json();
      const [, onlyFor] = channel.split("direct:");
      if (channel !== MATTERMOST_CHANNEL && !onlyFor)
        return c.json({ message: "You do not have the appropriate permissions." }, 403);
      if (text.length > POST_CHARACTERS) return c.json({ message: "Invalid message." }, 400);
      log.messages.push({ text, attachments: props?.attachments, channel, onlyFor });
      return c.json({ id: mattermostId("post") }, 201);
    });
  const url = await serveFake(sandbox, app.fetch);

  async function send(to: string, hook: string | undefined, init: RequestInit) {
    const reply = log.answerTo(hook);
    const response = await fetch(to, { method: "POST", ...init });
    return { status: response.status, acknowledgement: await response.json(), reply };
  }

  /** With `expired`, its response URL has expired by the time that the bot answers. */
  function command(
    edge: string,
    user: string,
    text: string,
    options: { expired?: boolean; fields?: Record<string, string> } = {},
  ) {
    const { token = MATTERMOST_SECRETS.MATTERMOST_COMMAND_TOKEN, channel_id = MATTERMOST_CHANNEL } =
      options.fields ?? {};
    const hook = log.openHook(channel_id, mattermostId(user));
    if (options.expired) log.expireHook(hook);
    const origin = { user_id: mattermostId(user), user_name: user, channel_id, trigger_id: randomUUID() };
    const form = {
      ...origin,
      command: "/fcm",
      text,
      token,
      response_url: `${url}/hooks/commands/${hook}`,
      ...options.fields,
    };
    return send(`${edge}/webhooks/mattermost`, hook, {
      headers: { authorization: `Token ${token}` },
      body: new URLSearchParams(form),
    });
  }

  /** A press carries no token and no response URL. */
  function press(user: string, message: Message, label: string, altered: object = {}) {
    const button = message.attachments?.flatMap(({ actions }) => actions).find(({ name }) => name === label);
    if (!button) throw new Error(`The post has no ${label} button.`);
    const { url, context } = button.integration;
    const origin = {
      user_id: mattermostId(user),
      user_name: user,
      channel_id: MATTERMOST_CHANNEL,
      trigger_id: randomUUID(),
    };
    const body = JSON.stringify({ ...origin, context: { ...context, ...altered } });
    return send(url, undefined, { headers: { "content-type": "application/json" }, body });
  }

  return { url, messages: log.messages, openHook: log.openHook, command, press };
}
