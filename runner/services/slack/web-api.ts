import { z } from "zod";
import { Connection, jsonOf, readAnswer, retryAfter, StatusError } from "../connection.ts";
import { requireSecret } from "../secret.ts";
import { DeliveryError } from "../service.ts";

/** A failure comes as HTTP 200, with `ok: false`. */
const answerSchema = z.object({
  ok: z.boolean(),
  error: z.string().default("no reason given"),
  user: z.string().optional(),
});

/** The errors that mean the bot cannot write in a channel. */
const FORBIDDEN = ["channel_not_found", "not_in_channel", "is_archived", "user_not_in_channel", "restricted_action"];

/** The errors that are worth a retry. */
const TRANSIENT = /rate_?limited|internal_error|fatal_error|service_unavailable|timeout/;

export class ChannelForbidden extends DeliveryError {}

export interface WebApiSettings {
  api_url: string;
  timeout_seconds: number;
}

/** Calls a method of Slack's Web API, as the app's bot user. */
export async function callSlack(
  { api_url, timeout_seconds }: WebApiSettings,
  env: NodeJS.ProcessEnv,
  method: string,
  body: object,
): Promise<{ user: string | undefined; scopes: string[] | undefined }> {
  const token = requireSecret(env, "SLACK_BOT_TOKEN");
  const response = await new Connection(api_url, timeout_seconds).fetch(`${api_url}/${method}`, {
    method: "POST",
    headers: { authorization: `Bearer ${token}`, "content-type": "application/json; charset=utf-8" },
    body: JSON.stringify(body),
  });
  const { status, headers } = response;
  if (!response.ok)
    throw new StatusError(`Slack answered ${status}.`, status, retryAfter(status, headers.get("retry-after")));
  const { ok, error, user } = readAnswer("Slack", answerSchema, await jsonOf(response));
  if (ok) return { user, scopes: headers.get("x-oauth-scopes")?.split(/, ?/) };
  const refusal = `Slack refused ${method}: ${error}.`;
  if (FORBIDDEN.includes(error)) throw new ChannelForbidden(`${refusal} Invite the app to the channel.`, "never");
  const advice = /auth|token|scope/.test(error) ? " Check SLACK_BOT_TOKEN and its scopes." : "";
  // Replies to a channel go out in order, so one that kept failing would hold up all that need no token.
  throw new DeliveryError(refusal + advice, TRANSIENT.test(error) ? { afterSeconds: 0 } : "never");
}
