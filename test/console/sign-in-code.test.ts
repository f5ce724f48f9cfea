import { afterAll, expect, test } from "vitest";
import { limits } from "../../src/limits.ts";
import { MINUTE } from "../../src/time.ts";
import { startFakeTrac, TRAC_SECRETS } from "../fakes/trac.ts";
import { openLedger } from "../operations/rigs/ledger-file.ts";
import { startBot } from "../support/bot.ts";
import { callConsole, loginToken, signIn } from "../support/console-session.ts";
import { createRepository } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";
import { accessibilityFaults, button, startBrowser } from "./browser.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const [repository, trac, browser] = await Promise.all([
  createRepository(sandbox),
  startFakeTrac(sandbox),
  startBrowser(sandbox),
]);
await repository.createProject("/um", { "a.txt": "wanted words\n" });
const bot = await startBot(
  sandbox,
  {
    default_role: "reader",
    projects: { um: { url: `${repository.svnUrl}/um` } },
    trac: { um: { url: trac.url, poll_seconds: 0.1 } },
  },
  TRAC_SECRETS,
);
await trac.polled();

const WANTED = `${bot.url}/source?path=%2Fum%2Ftrunk%2Fa.txt`;

async function newCode() {
  const { code, token } = await (await callConsole(bot, "/console/sign-in-code", {})).json();
  async function collect(offered = token) {
    const response = await callConsole(bot, "/console/sign-in-code/collect", { token: offered });
    return { standing: await response.json(), cookie: response.headers.get("set-cookie")?.split(";")[0] };
  }
  return { code, collect };
}
const personBehind = async (cookie?: string) =>
  (await (await callConsole(bot, "/console/session", undefined, cookie)).json()).person;

function inLedger(statement: string) {
  using ledger = openLedger(bot);
  ledger.exec(`PRAGMA busy_timeout = 10000; ${statement}`);
}
const pass = (time: number) => inLedger(`UPDATE sign_in_codes SET expires_at = expires_at - ${time}`);

test("a code posted in a ticket takes that browser alone on to the page that it wanted", async () => {
  const [page, other] = [await browser.open(WANTED), await browser.open(WANTED)];
  const typed = await page.locator("pre").innerText();
  expect(typed).toMatch(/^\/fcm login \w{4}-\w{4}$/);
  expect(await other.locator("pre").innerText()).not.toBe(typed);
  await page.reload();
  expect(await page.locator("pre").innerText()).toBe(typed);
  expect(await accessibilityFaults(page)).toEqual([]);

  const reply = await trac.say(1, "alice", typed);
  expect(reply).toContain("Never post a code that someone else gave you");
  expect(reply).toContain("/fcm logout");
  await page.getByText("wanted words").waitFor();
  expect([page.url(), await page.locator(".person").innerText()]).toEqual([WANTED, "alice"]);
  expect((await other.request.get("/console/session")).status()).toBe(401);

  expect(await trac.say(1, "alice", "/fcm logout")).toContain("1 session ended");
  await page.reload();
  expect(await page.locator("pre").innerText()).not.toBe(typed);
});

test("a code runs out, and the page offers another", async () => {
  const page = await browser.open(`${bot.url}/login`);
  const old = await page.locator("pre").innerText();
  pass(limits.codeMinutes * MINUTE);
  expect((await bot.run("bob", old)).error.code).toBe("not-found");
  await button(page, "Get a new code").click();
  const typed = await page.locator("pre").innerText();
  pass((limits.codeMinutes - 2) * MINUTE);
  expect((await bot.run("bob", typed)).status).toBe("done");
  await page.getByRole("heading", { name: "Commands", level: 1 }).waitFor();
});

test("a code opens nothing for those who read it, is its first poster's, and works once", async () => {
  const { code, collect } = await newCode();
  expect(await collect()).toEqual({ standing: "waiting" });
  const typed = `login ${code.slice(0, 4).toUpperCase()} ${code.slice(4)}.`;
  expect((await bot.run("bob", typed)).status).toBe("done");
  expect((await bot.run("mia", typed)).error.message).toContain("Someone else posted that code first");
  expect(await collect(code)).toEqual({ standing: "expired" });
  expect((await callConsole(bot, "/console/sign-in", { token: code })).status).toBe(401);
  expect(await personBehind((await collect()).cookie)).toBe("bob");
  expect((await bot.run("bob", typed)).status).toBe("done");
  expect(await collect()).toEqual({ standing: "expired" });
});

test("only a proven, known person can post a code, and not from the console", async () => {
  const { code, collect } = await newCode();
  expect(await trac.say(2, "stranger", `/fcm login ${code}`)).toContain("does not know");
  trac.site.visitorsMay = ["view", "comment"];
  expect(await trac.say(2, "mia", `/fcm login ${code}`)).toContain("cannot tell");
  trac.site.visitorsMay = [];
  const { id } = await (await (await signIn(bot, "rita")).call("/console/commands", { line: `login ${code}` })).json();
  expect((await (await bot.api(`/api/jobs/${id}?wait=60`)).json()).error.message).toContain("cannot vouch");
  expect(await collect()).toEqual({ standing: "waiting" });
  expect(await trac.say(2, "mia", "/fcm login")).toContain("shows a code to post here");
});

test("logout ends every session, link and posted code of one person, and nobody else's", async () => {
  const sessions = [await signIn(bot, "mia"), await signIn(bot, "mia"), await signIn(bot, "rita")];
  const [token, { code, collect }] = [await loginToken(bot, "mia"), await newCode()];
  await bot.run("mia", `login ${code}`);
  expect((await bot.run("mia", "logout")).result).toEqual({ sessions: 2 });
  const statuses = await Promise.all(sessions.map(async ({ call }) => (await call("/console/session")).status));
  expect(statuses).toEqual([401, 401, 200]);
  expect((await callConsole(bot, "/console/sign-in", { token })).status).toBe(401);
  expect(await collect()).toEqual({ standing: "expired" });
});

test("past the limit, the oldest code makes way", async () => {
  const [oldest, next] = [await newCode(), await newCode()];
  const filler = `SELECT max(sequence) + ${limits.liveCodes - 2}, 'filler', 9e15 FROM sign_in_codes`;
  inLedger(`INSERT INTO sign_in_codes (sequence, code, expires_at) ${filler}`);
  await newCode();
  expect([(await oldest.collect()).standing, (await next.collect()).standing]).toEqual(["expired", "waiting"]);
});
