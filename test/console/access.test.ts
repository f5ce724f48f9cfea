import { execa } from "execa";
import { afterAll, expect, test } from "vitest";
import { pagePaths } from "../../src/console/page-paths.ts";
import { SLACK_SECRETS, startFakeSlack } from "../fakes/slack.ts";
import { configureBot, PROGRAM, USERS } from "../support/bot.ts";
import { createRepository } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";
import { accessibilityFaults, button, link, loginLink, startBrowser } from "./browser.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const [repository, slack, browser] = await Promise.all([
  createRepository(sandbox),
  startFakeSlack(sandbox),
  startBrowser(sandbox),
]);
await repository.createProject("/um", { "open.txt": "open words\n" });
await repository.createProject("/secret", { "closed.txt": "closed words\n" });
const config = {
  default_role: "reader",
  projects: { um: { url: `${repository.svnUrl}/um` }, secret: { url: `${repository.svnUrl}/secret` } },
  users: { ...USERS, bob: { role: "developer", slack: "U012AB3CD", roles: { secret: "none" } } },
  slack: { api_url: slack.url, response_hosts: [slack.host] },
};
const bot = await configureBot(sandbox, config, SLACK_SECRETS);
await bot.start("edge");
let runner = await bot.start("runner");

function call(
  path: string,
  { cookie = "", body, origin = bot.url }: { cookie?: string; body?: object; origin?: string },
) {
  const headers = { cookie, ...(origin && { origin }) };
  return fetch(bot.url + path, { method: body ? "POST" : "GET", headers, body: body && JSON.stringify(body) });
}
const redeem = (url: string) => call("/console/sign-in", { body: { token: new URL(url).hash.slice(1) } });

async function sessionOf(user: string) {
  const cookie = (await redeem(await loginLink(bot, user))).headers.get("set-cookie")?.split(";")[0];
  return { cookie, read: async (path: string) => (await call(path, { cookie })).text() };
}

test("a link from fcm-bot login survives a preview, works once, and sets a guarded cookie", async () => {
  const args = [PROGRAM, "login", "--config", bot.configFile, "alice"];
  const { stdout: url } = await execa(process.execPath, args, { env: bot.env });
  expect((await fetch(url)).headers.get("set-cookie")).toBeNull();
  expect((await redeem(url)).headers.get("set-cookie")).toMatch(/^fcm_bot_session=\w{64};.*HttpOnly; SameSite=Lax$/);

  const page = await browser.open(url);
  expect(await page.getByRole("alert").textContent()).toContain("expired or been used");
  expect(await accessibilityFaults(page)).toEqual([]);
  await page.goto(await loginLink(bot, "alice"));
  await button(page, "Sign out").waitFor();
});

test("a link from chat is private, waits for a click, and is not kept with the job", async () => {
  const reply = await (await slack.command(bot.url, "U012AB3CD", "login")).reply();
  const [url = "", token = ""] = /http[^\s|>"]+#(\w{64})/.exec(JSON.stringify(reply)) ?? [];
  expect(reply).toMatchObject({ onlyFor: "U012AB3CD" });

  await button(await browser.open(url), "Sign in").waitFor();
  const page = await browser.open(url);
  await button(page, "Sign in").click();
  await link(page, "Jobs").click();
  await link(page, "login").click();
  await page.getByText("A sign-in link was sent privately.").waitFor();
  expect(await (await page.request.get(`/console${new URL(page.url()).pathname}`)).text()).not.toContain(token);

  const [{ name, value }] = await page.context().cookies();
  await button(page, "Sign out").click();
  await page.getByText("/fcm login").waitFor();
  expect((await call("/console/session", { cookie: `${name}=${value}` })).status).toBe(401);
  expect(await accessibilityFaults(page)).toEqual([]);
});

test("no link is given on a ticket, to a visitor, or for an unknown person", async () => {
  expect(await bot.run("alice", "login", { ticket: "trac:um#1" })).toMatchObject({ error: { code: "usage" } });
  const reply = await (await slack.command(bot.url, "USTRANGER", "login")).reply();
  expect(JSON.stringify(reply)).toContain("does not know");
  expect((await bot.api("/api/logins", { user: "nobody" })).status).toBe(404);
  expect((await call("/api/logins", { body: { user: "alice" } })).status).toBe(401);
});

test("without a session, every page is an empty shell and every route refuses", async () => {
  const { id } = await bot.run("alice", "cat fcm:um_tr/open.txt");
  for (const path of Object.values(pagePaths)) {
    const response = await call(path.replace(/:\w+/, id), {});
    expect(response.status).toBe(401);
    expect(response.headers.get("content-security-policy")).toMatch(/^default-src 'none'; script-src 'self';/);
    expect(await response.text()).not.toContain("open");
  }
  const unspent = `fcm_bot_session=${new URL(await loginLink(bot, "alice")).hash.slice(1)}`;
  for (const cookie of ["", unspent]) {
    for (const path of ["session", "transcript", "pending", "jobs", `jobs/${id}`]) {
      expect((await call(`/console/${path}`, { cookie })).status).toBe(401);
    }
    for (const path of ["commands", "views"]) {
      expect((await call(`/console/${path}`, { cookie, body: { line: "help" } })).status).toBe(401);
    }
  }
});

test.each(["https://elsewhere.example", "null", ""])("a write from the origin %j is refused", async (origin) => {
  const { cookie, read } = await sessionOf("mia");
  for (const path of ["commands", "views", "sign-in", "sign-out", "sign-in-code", "sign-in-code/collect"]) {
    expect((await call(`/console/${path}`, { cookie, origin, body: { line: "help", token: "" } })).status).toBe(403);
  }
  expect(await read("/console/transcript")).toBe("[]");
});

test("jobs and pending changes are shown only to people who may read their project", async () => {
  const [bob, rita] = [await sessionOf("bob"), await sessionOf("rita")];
  const closed = await bot.run("alice", "cat fcm:secret_tr/closed.txt");
  await bot.run("alice", "misspelt fcm:secret_tr/closed.txt");
  await bot.run("alice", "delete fcm:secret_tr/closed.txt");
  await bot.run("alice", "cat fcm:um_tr/open.txt --password hunter2 svn://alice:hunter2@host/um");

  for (const path of ["jobs", "jobs?search=closed", `jobs/${closed.id}`, "pending", "session"]) {
    expect(await rita.read(`/console/${path}`)).toContain("secret");
    expect(await bob.read(`/console/${path}`)).not.toContain("secret");
  }
  expect(await bob.read("/console/jobs")).toContain("open.txt");
  expect(await rita.read("/console/jobs")).toContain("--password … svn://alice:…@host/um");
  expect(JSON.parse(await rita.read("/console/jobs?search=hunter2")).jobs).toEqual([]);

  const view = await call("/console/views", { cookie: bob.cookie, body: { line: "cat fcm:secret_tr/closed.txt" } });
  const path = `/console/jobs/${(await view.json()).id}`;
  await expect.poll(() => bob.read(path)).toContain('"errorCode":"forbidden"');
  expect(await rita.read(path)).toContain("no such job");
});

test("a page view cannot write", async () => {
  const { cookie } = await sessionOf("mia");
  const response = await call("/console/views", { cookie, body: { line: "branch-create unseen fcm:um" } });
  expect([response.status, await response.text()]).toEqual([400, expect.stringContaining("a view can only read")]);
});

test("a command waits for a runner, and a person who is removed loses access", async () => {
  const page = await browser.signIn(bot, "mia");
  const [rita, unusedLink] = [await sessionOf("rita"), await loginLink(bot, "rita")];
  await runner.stop();
  await page.getByRole("combobox", { name: "Command" }).fill("whoami");
  await page.keyboard.press("Enter");
  await page.getByText("Queued. No runner is connected").waitFor();
  await page.keyboard.type("switch fcm:um_tr\n");
  await page.getByText("Queued behind your earlier commands").waitFor();
  expect(JSON.parse(await rita.read("/console/jobs?status=queued"))).toMatchObject({
    jobs: [{ line: "switch fcm:um_tr" }, { line: "whoami", asker: "mia" }],
    runners: [],
  });

  bot.configure({ ...config, users: { mia: USERS.mia } });
  runner = await bot.start("runner");
  await page.getByText("You are a maintainer in fcm:um, on trunk.").waitFor();
  expect((await call("/console/jobs", rita)).status).toBe(401);
  expect((await redeem(unusedLink)).status).toBe(401);
});

test("behind an HTTPS proxy, links use public_url, its origin may write, and the cookie is Secure", async () => {
  const origin = "https://fcm.example.org";
  await runner.stop();
  bot.configure({ ...config, public_url: `${origin}/` });
  runner = await bot.start("runner");
  const [base, token] = (await loginLink(bot, "mia")).split("#");
  expect(base).toBe(`${origin}/login`);
  expect((await call("/console/sign-in", { origin, body: { token } })).headers.get("set-cookie")).toContain("; Secure");
});
