import { createHmac, randomUUID } from "node:crypto";
import { Hono } from "hono";
import { type Sandbox, until } from "../support/sandbox.ts";
import { serveFake } from "./fake-server.ts";

export const SLACK_SECRETS = { SLACK_SIGNING_SECRET: "slack-secret-for-tests" };

/** Slack's slash commands and their response URLs. */
export async function startFakeSlack(sandbox: Sandbox) {
  const responses = new Map<string, { text: string; response_type: string }[]>();
  const app = new Hono().post("/commands/:id", async (c) => {
    const posted = responses.get(c.req.param("id"));
    if (!posted || posted.length >= 5) return c.text("used_url", 404);
    posted.push(await c.req.json());
    return c.text("ok");
  });
  const url = await serveFake(sandbox, app.fetch);

  async function command(edge: string, user: string, text: string, secret = SLACK_SECRETS.SLACK_SIGNING_SECRET) {
    const id = randomUUID();
    responses.set(id, []);
    const form = {
      command: "/fcm",
      text,
      user_id: user,
      channel_id: "C024BE91L",
      trigger_id: id,
      response_url: `${url}/commands/${id}`,
    };
    const body = new URLSearchParams(form).toString();
    const timestamp = String(Math.floor(Date.now() / 1000));
    const headers = {
      "content-type": "application/x-www-form-urlencoded",
      "x-slack-request-timestamp": timestamp,
      "x-slack-signature": `v0=${createHmac("sha256", secret).update(`v0:${timestamp}:${body}`).digest("hex")}`,
    };
    const { status } = await fetch(`${edge}/webhooks/slack`, { method: "POST", headers, body });
    return { status, reply: () => until("a reply", () => responses.get(id)?.[0]) };
  }
  return { url, host: new URL(url).host, command };
}
