import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { accessibilityFaults, settled, startBrowser } from "../console/browser.ts";
import { startFakeTrac, TRAC_SECRETS } from "../fakes/trac.ts";
import { configureBot, runProgram } from "../support/bot.ts";
import { startChecker } from "../support/checker.ts";
import { createRepository } from "../support/repository.ts";
import { createSandbox, until } from "../support/sandbox.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const [repository, trac] = await Promise.all([createRepository(sandbox), startFakeTrac(sandbox)]);
for (const name of ["um", "hasty"]) await repository.createProject(`/${name}`, { "a.f90": "a\n" });
const project = (name: string, rule: object) => ({
  url: `${repository.svnUrl}/${name}`,
  rules: [{ into: ["trunk"], ...rule }],
});
const projects = {
  um: project("um", { checks: ["build", "suite"] }),
  hasty: project("hasty", { checks: ["suite"], check_hours: 0.004 }),
};
const bot = await configureBot(sandbox, { projects, trac: { um: { url: trac.url, poll_seconds: 0.1 } } }, TRAC_SECRETS);
let server = await bot.start("serve");
await trac.polled();

// `build` prints what a page must not take for markup. The test gives each verdict of `suite`.
const MARKUP = `<img src=x onerror="document.title='ran'">`;
const tokens = sandbox.folder("tokens");
await Promise.all([
  startChecker(sandbox, bot, "build", ["echo", MARKUP]),
  startChecker(sandbox, bot, "suite", ["sh", "-c", `echo $FCM_BOT_RUN_TOKEN > ${tokens}/$FCM_BOT_RUN_ID; exit 75`]),
]);

const say = (ticket: number, text: string) => trac.say(ticket, "mia", `/fcm ${text}`);
const checksIn = async (ticket: number, edge = bot) =>
  (await edge.ticket(`trac:um#${ticket}`).ok("mia", "status")).result.checks;

/** Waits until `suite` has been handed over, and gives the way to answer it. */
async function handedOver(ticket: number) {
  const id = await until("a run", async () => (await checksIn(ticket)).at(-1).url?.split("/").at(-1));
  const token = await until("its token", () => existsSync(join(tokens, id)) && readFileSync(join(tokens, id), "utf8"));
  return async (verdict: object, { url } = bot) => {
    const headers = { authorization: `Bearer ${token.trim()}` };
    return (await fetch(`${url}/api/runs/${id}`, { method: "POST", headers, body: JSON.stringify(verdict) })).status;
  };
}

test("try answers at once, and posts once more when all verdicts are in, through a restart and a new message", async () => {
  await say(1, "mkdir fcm:um_tr/one -m One");
  expect(await say(1, "try")).toMatch(/^Checking the change to .*: build, suite\./);
  const post = await handedOver(1);
  await expect.poll(async () => (await checksIn(1))[0].state).toBe("passed");
  await say(1, "commit -m Reworded");
  await server.stop();
  server = await bot.start("serve");
  expect(trac.replies(1)).toHaveLength(3);

  expect(await post({ state: "failed", summary: "3 of 90 tasks failed" })).toBe(200);
  const reply = await until("the verdicts", () => trac.replies(1)[3]);
  expect(reply).toMatch(/suite did not pass.*3 of 90 tasks failed.*try \w+ --check suite/s);
  await say(1, "revert");
  expect(trac.replies(1)).toHaveLength(5);
});

test("the verdicts on a change that has since been replaced are not posted", async () => {
  await say(2, "mkdir fcm:um_tr/two -m Two");
  await say(2, "try");
  const post = await handedOver(2);
  await expect.poll(async () => (await checksIn(2))[0].state).toBe("passed");
  await repository.commit("bob", "Outside", "/um/trunk", { "a.f90": "b\n" });
  await say(2, "update");
  expect(await post({ state: "passed" })).toBe(200);
  expect(await say(2, "confirm")).toContain("has not been run on this tree");
  expect(trac.replies(2)).toHaveLength(4);
});

test("a lost verdict becomes an error after check_hours, which is posted, and can be tried again", async () => {
  await say(3, "mkdir fcm:hasty_tr/three -m Three");
  await say(3, "try");
  const post = await handedOver(3);
  expect(await until("the error", () => trac.replies(3)[2])).toMatch(/No verdict came within .*check_hours/);
  expect(await post({ state: "passed" })).toBe(409);
  await say(3, "try --check suite");
  expect(await (await handedOver(3))({ state: "passed" })).toBe(200);
  expect(await until("the verdict", () => trac.replies(3)[4])).toMatch(/suite passed\..*confirm \w+/s);
});

test("a backup holds verdicts, tokens' digests and runs that wait for a verdict, and the console shows a run", async () => {
  await say(4, "mkdir fcm:um_tr/four -m Four");
  await say(4, "try");
  const post = await handedOver(4);
  const deferred = async () => (await (await bot.api("/api/backup")).text()).match(/"deferred":true/g)?.length;
  await expect.poll(deferred).toBe(5);
  await expect.poll(async () => (await checksIn(4))[0].state).toBe("passed");
  const [file, fresh] = [join(sandbox.folder("backup"), "file"), await configureBot(sandbox, { projects })];
  await runProgram(["backup", file, "--config", bot.configFile], { env: bot.env });
  await fresh.start("serve");
  await runProgram(["restore", file, "--config", fresh.configFile], { env: fresh.env });
  expect(await post({ state: "passed" }, fresh)).toBe(200);
  const checks = await checksIn(4, fresh);
  expect(checks).toMatchObject([{ state: "passed" }, { state: "passed" }]);

  const page = await (await startBrowser(sandbox)).signIn(fresh, "rita");
  await page.goto(checks[0].url);
  expect(await (await settled(page)).locator("pre").innerText()).toBe(`${MARKUP}\n`);
  expect(await accessibilityFaults(page)).toEqual([]);
});
