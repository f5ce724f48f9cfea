import { Hono } from "hono";
import { z } from "zod";
import { signInUrl } from "../../src/document/console-path.ts";
import { loginBodySchema } from "../../src/jobs/job.ts";
import { HttpError, readJson } from "../http/http-error.ts";
import { bearerToken } from "../http/secrets.ts";
import { dataRoutes } from "./data-routes.ts";
import { pageRoutes } from "./page-routes.ts";
import { sameOrigin } from "./same-origin.ts";
import { type ConsoleEnv, openApi, setSessionCookie, signedInViewer } from "./session.ts";

const collectionSchema = z.object({ token: z.string().max(200) });

/** What the signed-out page calls. It polls, because a long wait could hand the session to a page that has gone. */
const codeRoutes = new Hono<ConsoleEnv>()
  .use(openApi, sameOrigin)
  .post("/", async (c) => c.json(await c.var.api.issueCode()))
  .post("/collect", async (c) => {
    const found = await c.var.api.collectCode(readJson(collectionSchema, await c.req.text()).token);
    // Another tab may have signed this browser in.
    if (typeof found === "string") return c.json((await signedInViewer(c)) ? "signed-in" : found);
    setSessionCookie(c, found.session);
    return c.json("signed-in");
  });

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
