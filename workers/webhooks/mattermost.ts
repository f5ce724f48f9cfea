import type { Context } from "hono";
import { z } from "zod";
import { buttonClaim, buttonCommandSchema, sign } from "../../src/comments/buttons.ts";
import { readSoleCommand } from "../../src/comments/typed-command.ts";
import { type HonoEnv, ledgerOf } from "../http/env.ts";
import { HttpError, readInput, readJson } from "../http/http-error.ts";
import { requireSecret, secretsMatch } from "../http/secrets.ts";
import { acceptInvocation, type Invocation } from "./chat.ts";

const originSchema = z.object({
  user_id: z.string().min(1),
  user_name: z.string().optional(),
  channel_id: z.string().min(1),
  trigger_id: z.string().optional(),
  response_url: z.string().optional(),
});

const slashCommandSchema = originSchema.extend({ text: z.string().default("") });

const signedSchema = z.object({
  channel_id: z.string(),
  context: z.object({ command: buttonCommandSchema, signature: z.string() }),
});

export async function receiveMattermost(c: Context<HonoEnv>): Promise<Response> {
  const token = requireSecret(c.env, "MATTERMOST_COMMAND_TOKEN");
  const body = await c.req.text();
  const isPress = body.startsWith("{");
  const invocation = await (isPress ? readPress(body, token) : readSlashCommand(c, body, token));
  const notice = await acceptInvocation(ledgerOf(c.env), invocation);
  if (notice === undefined) return c.json({});
  return c.json(isPress ? { ephemeral_text: notice } : { response_type: "ephemeral", text: notice });
}

async function readSlashCommand(c: Context<HonoEnv>, body: string, token: string): Promise<Invocation> {
  const form = Object.fromEntries(new URLSearchParams(body));
  const given = form.token ?? /^Token +(.+)$/i.exec(c.req.header("authorization") ?? "")?.[1] ?? "";
  if (!(await secretsMatch(given, token))) {
    throw new HttpError(401, "forbidden", "The token does not match MATTERMOST_COMMAND_TOKEN.");
  }
  const { text, ...origin } = readInput(slashCommandSchema, form);
  return invocationOf(origin, readSoleCommand(text));
}

async function readPress(body: string, token: string): Promise<Invocation> {
  const press = readJson(z.unknown(), body);
  const { data } = signedSchema.safeParse(press);
  const expected = data && (await sign(token, buttonClaim(data.channel_id, data.context.command)));
  if (!data || !expected || !(await secretsMatch(data.context.signature, expected))) {
    throw new HttpError(401, "forbidden", "The button was not signed with MATTERMOST_COMMAND_TOKEN.");
  }
  return invocationOf(readInput(originSchema, press), { line: data.context.command });
}

function invocationOf(origin: z.infer<typeof originSchema>, command: Invocation["command"]): Invocation {
  return {
    service: "mattermost",
    id: origin.trigger_id || crypto.randomUUID(),
    channel: origin.channel_id,
    user: { id: origin.user_id, name: origin.user_name },
    responseUrl: origin.response_url,
    command,
  };
}
