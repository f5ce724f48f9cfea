import { createMiddleware } from "hono/factory";
import { HttpError } from "../http/http-error.ts";
import type { ConsoleEnv } from "./session.ts";

/** Refuses a write that another site's page sent. hono's `csrf` would let through one with a JSON body. */
export const sameOrigin = createMiddleware<ConsoleEnv>(async (c, next) => {
  if (["GET", "HEAD"].includes(c.req.method)) return next();
  const origin = c.req.header("origin");
  const isAt = (url: string | undefined): boolean => url !== undefined && new URL(url).origin === origin;
  if (isAt(c.req.url) || isAt(await c.var.api.publicUrl())) return next();
  const fix = "If the console is behind a proxy, set public_url to the address that people open.";
  throw new HttpError(403, "forbidden", `That request did not come from the console's own pages. ${fix}`);
});
