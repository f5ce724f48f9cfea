import type { Context } from "hono";
import { z } from "zod";
import { readSoleCommand } from "../../src/comments/typed-command.ts";
import { MINUTE, SECOND } from "../../src/time.ts";
import { type HonoEnv, ledgerOf } from "../env.ts";
import { HttpError } from "../http-error.ts";
import { readInput } from "../read-input.ts";
import { requireSecret, secretsMatch, toHex } from "../secrets.ts";

const slashCommandSchema = z.object({
  text: z.string().default(""),
  user_id: z.string(),
  user_name: z.string().optional(),
  channel_id: z.string(),
  response_url: z.string(),
  trigger_id: z.string().optional(),
});

export async function receiveSlack(c: Context<HonoEnv>): Promise<Response> {
  const body = await c.req.text();
  const form = Object.fromEntries(new URLSearchParams(body));
  if (form.ssl_check) return c.body(null, 200);
  const signature = await verify(c, body);

  const command = readInput(slashCommandSchema, form);
  const text = command.text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
  const detail = { responseUrl: command.response_url, user: command.user_id };
  await ledgerOf(c.env).accept({
    key: `slack:${command.trigger_id ?? signature}`,
    sender: { service: "slack", name: command.user_name ?? command.user_id, id: command.user_id },
    conversation: `slack:${command.channel_id}:${command.user_id}`,
    replyTo: [{ service: "slack", place: command.channel_id, detail }],
    commands: [readSoleCommand(text)],
  });
  return c.body(null, 200);
}

async function verify(c: Context<HonoEnv>, body: string): Promise<string> {
  const encoder = new TextEncoder();
  const secret = encoder.encode(requireSecret(c.env, "SLACK_SIGNING_SECRET"));
  const key = await crypto.subtle.importKey("raw", secret, { name: "HMAC", hash: "SHA-256" }, false, ["sign"]);
  const timestamp = c.req.header("x-slack-request-timestamp");
  const expected = `v0=${toHex(await crypto.subtle.sign("HMAC", key, encoder.encode(`v0:${timestamp}:${body}`)))}`;
  const recent = Math.abs(Date.now() - Number(timestamp) * SECOND) <= 5 * MINUTE;
  if (recent && (await secretsMatch(c.req.header("x-slack-signature") ?? "", expected))) return expected;
  throw new HttpError(401, "forbidden", "The signature does not match SLACK_SIGNING_SECRET, or is over 5 minutes old.");
}
