import { Webhooks } from "@octokit/webhooks";
import type { Context } from "hono";
import { z } from "zod";
import {
  type GitHubWriting,
  githubSubmission,
  githubThreadSchema,
  githubWritingSchema,
} from "../../src/jobs/github-submission.ts";
import { type HonoEnv, ledgerOf } from "../http/env.ts";
import { HttpError, readInput, readJson } from "../http/http-error.ts";
import { requireSecret } from "../http/secrets.ts";

const eventSchema = z.looseObject({ action: z.string().optional() });
const repository = z.object({ full_name: z.string() }).transform(({ full_name }) => full_name);

const newCommentSchema = z
  .object({
    repository,
    issue: githubThreadSchema.extend({ number: z.number() }),
    comment: githubWritingSchema.extend({ id: z.number() }),
  })
  .transform(({ repository, issue, comment }) => ({
    ...comment,
    repository,
    issue: issue.number,
    comment: comment.id,
    thread: issue,
  }));

const newIssueSchema = z
  .object({ repository, issue: githubWritingSchema.extend({ number: z.number() }) })
  .transform(({ repository, issue }) => ({ ...issue, repository, issue: issue.number }));

export async function receiveGitHub(c: Context<HonoEnv>): Promise<Response> {
  const webhooks = new Webhooks({ secret: requireSecret(c.env, "GITHUB_WEBHOOK_SECRET") });
  const body = await c.req.text();
  if (!(await webhooks.verify(body, c.req.header("x-hub-signature-256") ?? "").catch(() => false))) {
    throw new HttpError(401, "forbidden", "The signature does not match GITHUB_WEBHOOK_SECRET.");
  }
  const json = body.startsWith("payload=") ? (new URLSearchParams(body).get("payload") ?? "") : body;
  const writing = newWritingIn(c.req.header("x-github-event"), readJson(eventSchema, json));
  const submission = writing && githubSubmission(writing);
  if (!submission) return c.json({ jobs: [] });
  const { jobs } = await ledgerOf(c.env).accept(submission);
  return c.json({ jobs }, 202);
}

function newWritingIn(name: string | undefined, event: z.infer<typeof eventSchema>): GitHubWriting | undefined {
  if (name === "issue_comment" && event.action === "created") return readInput(newCommentSchema, event);
  // An issue that is moved from another repository is "opened" again, with `changes`.
  if (name === "issues" && event.action === "opened" && !event.changes) return readInput(newIssueSchema, event);
  return undefined;
}
