import { script, styles } from "console:assets";
import { type Context, Hono } from "hono";
import { createMiddleware } from "hono/factory";
import { html } from "hono/html";
import { NONCE, secureHeaders } from "hono/secure-headers";
import { pagePaths } from "../../src/console/page-paths.ts";
import { type ConsoleEnv, openApi, signedInViewer } from "./session.ts";

const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><rect width="24" height="24" rx="6" fill="#0b6e75"/><path d="M8 5v14m8-13v2c0 4-8 3-8 8" fill="none" stroke="#fff" stroke-width="2.4" stroke-linecap="round"/></svg>`;

const pageHeaders = secureHeaders({
  contentSecurityPolicy: {
    defaultSrc: ["'none'"],
    scriptSrc: ["'self'"],
    // CodeMirror writes a style element of its own.
    styleSrc: ["'self'", NONCE],
    imgSrc: ["'self'"],
    connectSrc: ["'self'"],
    baseUri: ["'none'"],
    formAction: ["'none'"],
    frameAncestors: ["'none'"],
  },
  referrerPolicy: "same-origin",
  xFrameOptions: "DENY",
  // Whether the whole domain is HTTPS is for its owner to say.
  strictTransportSecurity: false,
});

/** Addresses that programs call. They answer in JSON, whoever asks. */
const FOR_PROGRAMS = /^\/(api|checker|console|metrics|runner|webhooks)(\/|$)/;

const onlyForPeople = createMiddleware(async (c, next) =>
  c.req.header("accept")?.includes("text/html") && !FOR_PROGRAMS.test(c.req.path) ? next() : c.notFound(),
);

/** Every page is the same empty shell. All data comes through `dataRoutes`. */
export const pageRoutes = new Hono<ConsoleEnv>()
  .get(script.path, (c) => asset(c, script.text, "text/javascript; charset=utf-8"))
  .get(styles.path, (c) => asset(c, styles.text, "text/css; charset=utf-8"))
  .get("/assets/icon.svg", (c) => asset(c, ICON, "image/svg+xml"))
  .get("/login", pageHeaders, (c) => shell(c, 200))
  .on("GET", Object.values(pagePaths), pageHeaders, openApi, async (c) =>
    shell(c, (await signedInViewer(c)) ? 200 : 401),
  )
  .get("*", onlyForPeople, pageHeaders, (c) => shell(c, 404));

function asset(c: Context, text: string, type: string): Response {
  const lasting = "public, max-age=31536000, immutable";
  return c.body(text, 200, { "content-type": type, "cache-control": lasting, "x-content-type-options": "nosniff" });
}

async function shell(c: Context, status: 200 | 401 | 404): Promise<Response> {
  const page = await html`<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <meta name="color-scheme" content="light dark">
    <title>fcm-bot</title>
    <link rel="icon" href="/assets/icon.svg">
    <link rel="stylesheet" href="${styles.path}" nonce="${c.get("secureHeadersNonce")}">
    <script type="module" src="${script.path}"></script>
  </head>
  <body><noscript>The fcm-bot console needs JavaScript.</noscript></body>
</html>`;
  return c.html(page, status);
}
