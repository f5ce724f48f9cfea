import { Webhooks } from "@octokit/webhooks";
import type { Context } from "hono";
import { z } from "zod";
import { markdownCommands } from "../../src/comments/markdown-commands.ts";
import { isBotReply } from "../../src/comments/reply-marker.ts";
import { formatAddress } from "../../src/jobs/address.ts";
import { type HonoEnv, ledgerOf } from "../env.ts";
import { HttpError } from "../http-error.ts";
import { readJson } from "../read-input.ts";
import { requireSecret } from "../secrets.ts";

const commentEventSchema = z.object({
  action: z.string(),
  repository: z.object({ full_name: z.string() }),
  issue: z.object({ number: z.number() }),
  comment: z.object({
    id: z.number(),
    body: z.string(),
    user: z.object({ login: z.string(), id: z.number().optional(), type: z.string().optional() }),
  }),
});

export async function receiveGitHub(c: Context<HonoEnv>): Promise<Response> {
  const webhooks = new Webhooks({ secret: requireSecret(c.env, "GITHUB_WEBHOOK_SECRET") });
  const body = await c.req.text();
  if (!(await webhooks.verify(body, c.req.header("x-hub-signature-256") ?? "").catch(() => false))) {
    throw new HttpError(401, "forbidden", "The signature does not match GITHUB_WEBHOOK_SECRET.");
  }
  if (c.req.header("x-github-event") !== "issue_comment") return c.json({ jobs: [] });

  const { action, repository, issue, comment } = readJson(commentEventSchema, body);
  if (action !== "created" || comment.user.type === "Bot" || isBotReply(comment.body)) return c.json({ jobs: [] });

  const ticket = { service: "github", place: `${repository.full_name.toLowerCase()}#${issue.number}` };
  const { jobs } = await ledgerOf(c.env).accept({
    key: `github:comment:${comment.id}`,
    sender: { service: "github", name: comment.user.login, id: comment.user.id?.toString() },
    conversation: formatAddress(ticket),
    replyTo: [ticket],
    commands: markdownCommands(comment.body),
  });
  return c.json({ jobs }, 202);
}
