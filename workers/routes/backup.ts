import { Hono } from "hono";
import { restoreBodySchema } from "../../src/jobs/backup.ts";
import { type HonoEnv, ledgerOf } from "../http/env.ts";
import { limitLargeBody } from "../http/limit-body.ts";
import { readJson } from "../http/read-input.ts";
import { bearerToken } from "../http/secrets.ts";

export const backupRoutes = new Hono<HonoEnv>()
  .use(bearerToken("FCM_BOT_API_TOKEN"), limitLargeBody)
  .get("/", async (c) => Response.json(await ledgerOf(c.env).backupPage(c.req.query("after") ?? "")))
  .post("/", async (c) => {
    await ledgerOf(c.env).restore(readJson(restoreBodySchema, await c.req.text()).records);
    return c.json({});
  });
