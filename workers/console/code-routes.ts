import { Hono } from "hono";
import { z } from "zod";
import { readJson } from "../http/http-error.ts";
import { sameOrigin } from "./same-origin.ts";
import { type ConsoleEnv, openApi, setSessionCookie, signedInViewer } from "./session.ts";

const collectionSchema = z.object({ token: z.string().max(200) });

/** What the signed-out page calls. It polls, because a long wait could hand the session to a page that has gone. */
export const codeRoutes = new Hono<ConsoleEnv>()
  .use(openApi, sameOrigin)
  .post("/", async (c) => c.json(await c.var.api.issueCode()))
  .post("/collect", async (c) => {
    const found = await c.var.api.collectCode(readJson(collectionSchema, await c.req.text()).token);
    // Another tab may have signed this browser in.
    if (typeof found === "string") return c.json((await signedInViewer(c)) ? "signed-in" : found);
    setSessionCookie(c, found.session);
    return c.json("signed-in");
  });
