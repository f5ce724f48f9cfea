import type { Context } from "hono";
import { deleteCookie, getCookie, setCookie } from "hono/cookie";
import { createMiddleware } from "hono/factory";
import { SECOND } from "../../src/time.ts";
import { type HonoEnv, ledgerOf } from "../http/env.ts";
import { HttpError } from "../http/http-error.ts";
import type { ConsoleDesk } from "../ledger/desk/console-desk.ts";
import { LIFETIMES } from "../ledger/desk/credentials.ts";
import type { Viewer } from "../ledger/desk/viewer.ts";

const COOKIE = "fcm_bot_session";
const NEW_LINK = "Send /fcm login in chat for a new link, or open the console for a code to post in a ticket.";

export interface DeskEnv extends HonoEnv {
  Variables: { desk: ConsoleDesk };
}

export const openDesk = createMiddleware<DeskEnv>(async (c, next) => {
  c.set("desk", await ledgerOf(c.env).console());
  c.header("cache-control", "no-store");
  await next();
});

export async function startSession(c: Context<DeskEnv>, loginToken: string): Promise<void> {
  const token = await c.var.desk.signIn(loginToken);
  if (token === undefined) throw new HttpError(401, "forbidden", `That link has expired or been used. ${NEW_LINK}`);
  setSessionCookie(c, token);
}

export function setSessionCookie(c: Context<DeskEnv>, token: string): void {
  setCookie(c, COOKIE, token, {
    httpOnly: true,
    // Strict would show a signed-out page to whoever follows a link from a ticket.
    sameSite: "Lax",
    // A proxy may have ended TLS, so it is the page's origin that tells.
    secure: c.req.header("origin")?.startsWith("https:"),
    maxAge: LIFETIMES.session / SECOND,
  });
}

export async function endSession(c: Context<DeskEnv>): Promise<void> {
  await c.var.desk.signOut(deleteCookie(c, COOKIE) ?? "");
}

export function signedInViewer(c: Context<DeskEnv>): Promise<Viewer | undefined> {
  return c.var.desk.viewerBehind(getCookie(c, COOKIE) ?? "");
}

export async function requireViewer(c: Context<DeskEnv>): Promise<Viewer> {
  const viewer = await signedInViewer(c);
  if (!viewer) throw new HttpError(401, "forbidden", "You are not signed in. Reload the page to sign in.");
  return viewer;
}
