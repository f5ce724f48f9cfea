import { Hono } from "hono";
import { signInUrl } from "../../src/document/console-path.ts";
import { loginBodySchema } from "../../src/jobs/job.ts";
import { HttpError, readJson } from "../http/http-error.ts";
import { bearerToken } from "../http/secrets.ts";
import { codeRoutes } from "./code-routes.ts";
import { dataRoutes } from "./data-routes.ts";
import { pageRoutes } from "./page-routes.ts";
import { type ConsoleEnv, openApi } from "./session.ts";

export const consoleRoutes = new Hono<ConsoleEnv>()
  .post("/api/logins", bearerToken("FCM_BOT_API_TOKEN"), openApi, async (c) => {
    const { user } = readJson(loginBodySchema, await c.req.text());
    const token = await c.var.api.issueLogin(user);
    if (token === undefined) {
      const fix = `Give [users.${user}] a role in the configuration, and start a runner with it.`;
      throw new HttpError(404, "not-found", `${user} may not read any project. ${fix}`);
    }
    return c.json({ url: signInUrl((await c.var.api.publicUrl()) ?? new URL(c.req.url).origin, token) });
  })
  .route("/console/sign-in-code", codeRoutes)
  .route("/console", dataRoutes)
  .route("/", pageRoutes);
