import { afterAll, expect, test } from "vitest";
import { HOUR, MINUTE } from "../../src/time.ts";
import { openLedger } from "../operations/rigs/ledger-file.ts";
import { configureBot } from "../support/bot.ts";
import { callConsole, loginToken, signIn } from "../support/console-session.ts";
import { createRepository } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const repository = await createRepository(sandbox);
const bot = await configureBot(sandbox, { projects: { um: { url: `${repository.svnUrl}/um` } } });
await bot.start("edge");
await (await bot.start("runner")).stop();

/** The clock in workerd cannot be set, so this ages what it stored. A restart would prune it, and prove nothing. */
function pass(time: number) {
  using ledger = openLedger(bot);
  ledger.exec(`PRAGMA busy_timeout = 10000; UPDATE credentials SET expires_at = expires_at - ${time}`);
}

const redeem = (token: string) => callConsole(bot, "/console/sign-in", { token });

test("a link works for ten minutes", async () => {
  const [early, late] = [await loginToken(bot, "alice"), await loginToken(bot, "alice")];
  pass(9 * MINUTE);
  expect((await redeem(early)).status).toBe(200);
  pass(MINUTE);
  const refused = await redeem(late);
  expect([refused.status, refused.headers.get("set-cookie")]).toEqual([401, null]);
  expect((await refused.json()).error.message).toContain("That link has expired or been used. Send /fcm login");
});

test("a session lasts twelve hours, however much it is used", async () => {
  const { setCookie, call } = await signIn(bot, "alice");
  const statuses = async () =>
    (await Promise.all([call("/"), call("/console/jobs"), call("/console/views", { line: "status" })])).map(
      ({ status }) => status,
    );
  expect(setCookie).toContain("Max-Age=43200");
  pass(12 * HOUR - 2 * MINUTE);
  expect(await statuses()).toEqual([200, 200, 200]);
  pass(2 * MINUTE);
  expect(await statuses()).toEqual([401, 401, 401]);
});

test("neither a link nor a session stands in for the other", async () => {
  const { setCookie } = await signIn(bot, "alice");
  expect((await redeem(/=(\w+)/.exec(setCookie)?.[1] ?? "")).status).toBe(401);
  const cookie = `fcm_bot_session=${await loginToken(bot, "alice")}`;
  expect((await callConsole(bot, "/console/session", undefined, cookie)).status).toBe(401);
});
