import { createHmac, randomUUID } from "node:crypto";
import { Hono } from "hono";
import type { Sandbox } from "../support/sandbox.ts";
import { createChatLog } from "./chat-log.ts";
import { serveFake } from "./fake-server.ts";

export const SLACK_SECRETS = {
  SLACK_SIGNING_SECRET: "slack-secret-for-tests",
  SLACK_BOT_TOKEN: "xoxb-token-for-tests",
};

/** The app has been invited to this channel, and to no other. */
export const SLACK_CHANNEL = "C024BE91L";

interface Message {
  text: string;
  response_type?: string;
  blocks?: { type: string; text?: { text: string }; elements?: { text: { text: string }; value: string }[] }[];
}

/** All of a message's sections, which is what people see of it. */
export const sectionsOf = ({ blocks = [] }: Message) => blocks.flatMap(({ text }) => text?.text ?? []).join("\n\n");

/** What Slack makes of typed text when the app has `should_escape`. */
export const escapedBySlack = (text: string) =>
  text
    .replaceAll("&", "&amp;")
    .replaceAll("<", "&lt;")
    .replaceAll(">", "&gt;")
    .replace(/https?:\/\/[\w./]+/g, "<$&>");

const withinLimits = ({ text, blocks = [] }: Message) =>
  text.length <= 4000 &&
  blocks.length <= 50 &&
  blocks.every(({ text }) => !text || (text.text !== "" && text.text.length <= 3000));

interface Sending {
  secret?: string;
  channel?: string;
  time?: number;
  /** Its response URL has expired by the time that the bot answers. */
  expired?: boolean;
  fields?: Record<string, string>;
}

/** Slack's slash commands, buttons and Web API. */
export async function startFakeSlack(sandbox: Sandbox) {
  const log = createChatLog<Message>();
  const app = new Hono()
    .post("/commands/:id", async (c) => {
      const message = await c.req.json();
      if (!withinLimits(message)) return c.text("invalid_blocks", 400);
      return log.useHook(c.req.param("id"), message) ? c.text("ok") : c.text("expired_url", 404);
    })
    .post("/:method", async (c) => {
      const refuse = (error: string) => c.json({ ok: false, error });
      if (c.req.header("authorization") !== `Bearer ${SLACK_SECRETS.SLACK_BOT_TOKEN}`) return refuse("invalid_auth");
      const method = c.req.param("method");
      if (method === "auth.test")
        return c.json({ ok: true, user: "fcm" }, 200, { "x-oauth-scopes": "commands,chat:write" });
      if (method !== "chat.postMessage" && method !== "chat.postEphemeral") return refuse("unknown_method");
      const { channel, user, ...message } = await c.req.json();
      const isDirect = channel.startsWith("U");
      if (channel !== SLACK_CHANNEL && !isDirect) return refuse("channel_not_found");
      if (!withinLimits(message)) return refuse("invalid_blocks");
      log.messages.push({
        ...message,
        channel,
        onlyFor: isDirect ? channel : method === "chat.postEphemeral" ? user : undefined,
      });
      return c.json({ ok: true });
    });
  const url = await serveFake(sandbox, app.fetch);

  async function send(edge: string, user: string, sending: Sending, formFor: (delivery: object) => object) {
    const { secret = SLACK_SECRETS.SLACK_SIGNING_SECRET, channel = SLACK_CHANNEL, time = Date.now() } = sending;
    const hook = log.openHook(channel, user);
    if (sending.expired) log.expireHook(hook);
    const form = formFor({ trigger_id: randomUUID(), response_url: `${url}/commands/${hook}` });
    const body = new URLSearchParams({ ...form, ...sending.fields }).toString();
    const timestamp = String(Math.floor(time / 1000));
    const headers = {
      "content-type": "application/x-www-form-urlencoded",
      "x-slack-request-timestamp": timestamp,
      "x-slack-signature": `v0=${createHmac("sha256", secret).update(`v0:${timestamp}:${body}`).digest("hex")}`,
    };
    const reply = log.answerTo(hook);
    const response = await fetch(`${edge}/webhooks/slack`, { method: "POST", headers, body });
    return { status: response.status, acknowledgement: await response.text(), reply };
  }

  /** Sends a slash command, with its text as Slack delivers it. The last argument may be just a signing secret. */
  function command(edge: string, user: string, text: string, options: string | Sending = {}) {
    const sending = typeof options === "string" ? { secret: options } : options;
    const form = { command: "/fcm", text, user_id: user, channel_id: sending.channel ?? SLACK_CHANNEL };
    return send(edge, user, sending, (delivery) => ({ ...form, ...delivery }));
  }

  function press(edge: string, user: string, message: Message, label: string) {
    const button = message.blocks?.flatMap(({ elements = [] }) => elements).find(({ text }) => text.text === label);
    if (!button) throw new Error(`The message has no ${label} button.`);
    const payload = { type: "block_actions", user: { id: user }, channel: { id: SLACK_CHANNEL }, actions: [button] };
    return send(edge, user, {}, (delivery) => ({ payload: JSON.stringify({ ...payload, ...delivery }) }));
  }

  return { url, host: new URL(url).host, messages: log.messages, command, press };
}
