import { Hono } from "hono";
import { z } from "zod";
import { type HonoEnv, ledgerOf } from "../env.ts";
import { HttpError } from "../http-error.ts";
import { readJson } from "../read-input.ts";
import { bearerToken } from "../secrets.ts";

export const consoleRoutes = new Hono<HonoEnv>().post("/api/logins", bearerToken("FCM_BOT_API_TOKEN"), async (c) => {
  const { user } = readJson(z.object({ user: z.string() }), await c.req.text());
  const token = await (await ledgerOf(c.env).console()).issueLogin(user);
  if (token === undefined) throw new HttpError(404, "not-found", `${user} is not in the configuration.`);
  return c.json({ url: new URL(`/login#${token}`, c.req.url).href });
});
