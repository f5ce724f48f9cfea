import type { Context } from "hono";
import { deleteCookie, getCookie, setCookie } from "hono/cookie";
import { createMiddleware } from "hono/factory";
import { SECOND } from "../../src/time.ts";
import { type HonoEnv, ledgerOf } from "../http/env.ts";
import { HttpError } from "../http/http-error.ts";
import type { ConsoleApi } from "../ledger/console/console-api.ts";
import { LIFETIMES } from "../ledger/console/credentials.ts";
import type { Viewer } from "../ledger/console/viewer.ts";

const COOKIE = "fcm_bot_session";
const NEW_LINK = "Send /fcm login in chat for a new link, or open the console for a code to post in a ticket.";

export interface ConsoleEnv extends HonoEnv {
  Variables: { api: ConsoleApi };
}

export const openApi = createMiddleware<ConsoleEnv>(async (c, next) => {
  c.set("api", await ledgerOf(c.env).console());
  c.header("cache-control", "no-store");
  await next();
});

export async function startSession(c: Context<ConsoleEnv>, loginToken: string): Promise<void> {
  const token = await c.var.api.signIn(loginToken);
  if (token === undefined) throw new HttpError(401, "forbidden", `That link has expired or been used. ${NEW_LINK}`);
  setSessionCookie(c, token);
}

export function setSessionCookie(c: Context<ConsoleEnv>, token: string): void {
  setCookie(c, COOKIE, token, {
    httpOnly: true,
    // Strict would show a signed-out page to whoever follows a link from a ticket.
    sameSite: "Lax",
    // A proxy may have ended TLS, so it is the page's origin that tells.
    secure: c.req.header("origin")?.startsWith("https:"),
    maxAge: LIFETIMES.session / SECOND,
  });
}

export async function endSession(c: Context<ConsoleEnv>): Promise<void> {
  await c.var.api.signOut(deleteCookie(c, COOKIE) ?? "");
}

export function signedInViewer(c: Context<ConsoleEnv>): Promise<Viewer | undefined> {
  return c.var.api.viewerBehind(getCookie(c, COOKIE) ?? "");
}

export async function requireViewer(c: Context<ConsoleEnv>): Promise<Viewer> {
  const viewer = await signedInViewer(c);
  if (!viewer) throw new HttpError(401, "forbidden", "You are not signed in. Reload the page to sign in.");
  return viewer;
}
