import type { Context } from "hono";
import { z } from "zod";
import { buttonCommandSchema, sign } from "../../src/comments/buttons.ts";
import { slackCommand } from "../../src/comments/slack-command.ts";
import { MINUTE, SECOND } from "../../src/time.ts";
import { type HonoEnv, ledgerOf } from "../http/env.ts";
import { HttpError, readInput, readJson } from "../http/http-error.ts";
import { requireSecret, secretsMatch } from "../http/secrets.ts";
import { acceptInvocation, chatSubmission } from "./chat.ts";

const delivery = { response_url: z.string().optional(), trigger_id: z.string().optional() };

const slashCommandSchema = z.object({
  ...delivery,
  text: z.string().default(""),
  user_id: z.string().min(1),
  user_name: z.string().optional(),
  channel_id: z.string().min(1),
});

const pressSchema = z.object({
  ...delivery,
  user: z.object({ id: z.string().min(1), username: z.string().optional() }),
  channel: z.object({ id: z.string().min(1) }),
  actions: z.tuple([z.object({ value: buttonCommandSchema })]),
});

export async function receiveSlack(c: Context<HonoEnv>): Promise<Response> {
  const secret = requireSecret(c.env, "SLACK_SIGNING_SECRET");
  const body = await c.req.text();
  const form = Object.fromEntries(new URLSearchParams(body));
  if (form.ssl_check) return c.body(null, 200);
  const signature = await verify(c, secret, body);

  if (form.payload !== undefined) {
    const { user, channel, actions, trigger_id, response_url } = readJson(pressSchema, form.payload);
    // Slack shows nothing of the answer to a press, so even a refusal has to go out as a reply.
    await ledgerOf(c.env).accept(
      chatSubmission({
        service: "slack",
        id: trigger_id || signature,
        channel: channel.id,
        user: { id: user.id, name: user.username },
        responseUrl: response_url,
        command: { line: actions[0].value },
      }),
    );
    return c.body(null, 200);
  }

  const { text, user_id, user_name, channel_id, trigger_id, response_url } = readInput(slashCommandSchema, form);
  const notice = await acceptInvocation(ledgerOf(c.env), {
    service: "slack",
    id: trigger_id || signature,
    channel: channel_id,
    user: { id: user_id, name: user_name },
    responseUrl: response_url,
    command: slackCommand(text),
  });
  return notice === undefined ? c.body(null, 200) : c.json({ response_type: "ephemeral", text: notice });
}

async function verify(c: Context<HonoEnv>, secret: string, body: string): Promise<string> {
  const timestamp = c.req.header("x-slack-request-timestamp");
  const expected = `v0=${await sign(secret, `v0:${timestamp}:${body}`)}`;
  const recent = Math.abs(Date.now() - Number(timestamp) * SECOND) <= 5 * MINUTE;
  if (recent && (await secretsMatch(c.req.header("x-slack-signature") ?? "", expected))) return expected;
  throw new HttpError(401, "forbidden", "The signature does not match SLACK_SIGNING_SECRET, or is over 5 minutes old.");
}
