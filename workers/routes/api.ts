import { type Context, Hono } from "hono";
import { z } from "zod";
import { readSoleCommand } from "../../src/comments/typed-command.ts";
import { restoreBodySchema } from "../../src/jobs/backup.ts";
import { namedConversation } from "../../src/jobs/conversation.ts";
import { commandBodySchema, hasEnded, waitSchema } from "../../src/jobs/job.ts";
import { limits } from "../../src/limits.ts";
import { type HonoEnv, ledgerOf } from "../http/env.ts";
import { HttpError, readInput, readJson } from "../http/http-error.ts";
import { limitLargeBody } from "../http/limit-body.ts";
import { bearerToken } from "../http/secrets.ts";

const querySchema = z.object({ wait: waitSchema });

export const apiRoutes = new Hono<HonoEnv>()
  .use(bearerToken("FCM_BOT_API_TOKEN"))
  .post("/commands", async (c) => {
    const seconds = waitSeconds(c);
    const { text, user, project, ticket, key } = readJson(commandBodySchema, await c.req.text());
    const { jobs } = await ledgerOf(c.env).accept({
      key: `api:${key ?? crypto.randomUUID()}`,
      sender: { service: "api", name: user },
      conversation: ticket === undefined ? `api:${user}` : namedConversation(ticket),
      project,
      replyTo: [],
      commands: [readSoleCommand(text)],
    });
    return respondWithJob(c, jobs[0] ?? "", seconds, 202);
  })
  .get("/jobs/:id", (c) => respondWithJob(c, c.req.param("id"), waitSeconds(c), 200));

function waitSeconds(c: Context<HonoEnv>): number {
  return Math.min(readInput(querySchema, c.req.query()).wait, limits.waitSeconds);
}

async function respondWithJob(c: Context<HonoEnv>, id: string, seconds: number, waiting: 200 | 202): Promise<Response> {
  const job = await ledgerOf(c.env).waitForJob(id, seconds);
  if (!job) throw new HttpError(404, "not-found", "There is no such job. Old jobs are pruned.");
  return c.json(job, hasEnded(job) ? 200 : waiting);
}

export const backupRoutes = new Hono<HonoEnv>()
  .use(bearerToken("FCM_BOT_API_TOKEN"), limitLargeBody)
  .get("/", async (c) => Response.json(await ledgerOf(c.env).backupPage(c.req.query("after") ?? "")))
  .post("/", async (c) => {
    await ledgerOf(c.env).restore(readJson(restoreBodySchema, await c.req.text()).records);
    return c.json({});
  });
