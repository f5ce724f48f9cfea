import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { LoginGuard } from "../../runner/network/login-guard.ts";
import { LoginRefused, StatusError } from "../../runner/services/connection.ts";
import { MINUTE, SECOND } from "../../src/time.ts";
import { startFakeTrac, TRAC_SECRETS } from "../fakes/trac.ts";
import { metricsOf } from "../operations/rigs/metrics.ts";
import { behindTls } from "../outside/proxies.ts";
import { startApache } from "../support/apache.ts";
import { runProgram, startBot, USERS } from "../support/bot.ts";
import { signIn } from "../support/console-session.ts";
import { createRepository } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";
import { createAuthority } from "../support/tls.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

test("health, the metrics and the console say which tracker is not heard, and why", async () => {
  const [repository, tls] = await Promise.all([createRepository(sandbox), createAuthority(sandbox)]);
  const [trac, other] = await Promise.all([startFakeTrac(sandbox), startFakeTrac(sandbox)]);
  const lapsed = await behindTls(sandbox, { ...tls, certificate: tls.expired }, other.url);
  const config = {
    ca_file: tls.authority,
    projects: { um: { url: `${repository.svnUrl}/um` }, ocean: { url: `${repository.svnUrl}/ocean` } },
    users: { ...USERS, rita: { role: "reader", roles: { ocean: "none" } } },
    trac: {
      um: { url: trac.url, poll_seconds: 0.05, projects: "um" },
      sound: { url: other.url, poll_seconds: 0.05, projects: "um" },
      lapsed: { url: lapsed, poll_seconds: 0.05, projects: "ocean" },
    },
  };
  const startedAt = Date.now();
  const bot = await startBot(sandbox, config, TRAC_SECRETS);
  await trac.polled();
  trac.site.password = "a-new-password";

  const health = () => runProgram(["health", "--config", bot.configFile], { env: bot.env });
  await expect.poll(async () => (await health()).stderr).toContain("It is deaf to trac:um, trac:lapsed.");
  const { exitCode, stderr } = await health();
  expect(exitCode).toBe(1);
  expect(stderr).toMatch(/^trac:um: last heard at .* Trac answered 401\. .*TRAC_PASSWORD.* The next try is at/m);
  expect(stderr).toMatch(/^trac:lapsed: never heard\. .* certificate has expired/m);
  expect(stderr).toMatch(/^trac:sound: last heard at [^.]* UTC\.$/m);

  const metrics = await metricsOf(bot);
  expect(metrics).toMatchObject({
    'poller_deaf{poller="trac:um"}': 1,
    'poller_deaf{poller="trac:lapsed"}': 1,
    'poller_deaf{poller="trac:sound"}': 0,
    'poller_last_success_timestamp_seconds{poller="trac:lapsed"}': 0,
  });
  expect(metrics['poller_last_success_timestamp_seconds{poller="trac:um"}']).toBeGreaterThan(startedAt / SECOND);

  const { pollers } = await (await (await signIn(bot, "rita")).call("/console/jobs")).json();
  expect(pollers).toMatchObject([
    { name: "trac:sound", deaf: false },
    { name: "trac:um", deaf: true, problem: expect.stringContaining("401") },
  ]);
  // One at once, and at most one more if this test has been slow. Every poll would be 20 a second.
  expect(trac.site.refusedLogins).toBeLessThanOrEqual(2);
});

test("a password that svnserve or Apache refuses is not offered again at once, and other projects go on", async () => {
  const [repository, sound] = await Promise.all([createRepository(sandbox), createRepository(sandbox)]);
  await sound.createProject("/um", { "a.f90": "" });
  const apache = await startApache(sandbox, repository);
  const projects = {
    plain: { url: `${repository.svnUrl}/um`, password_env: "OLD_PASSWORD" },
    web: { url: `${apache}/um`, password_env: "OLD_PASSWORD" },
    sound: { url: `${sound.svnUrl}/um` },
  };
  const env = { OLD_PASSWORD: "an-old-password", FCM_BOT_LOG_LEVEL: "debug" };
  const bot = await startBot(sandbox, { projects }, env);
  for (const name of ["plain", "web", "plain", "web", "plain", "web"]) {
    expect((await bot.run("alice", `list fcm:${name}_tr`)).text).toMatch(/bot's own account.* the next try is after/);
  }
  expect((await bot.run("alice", "list fcm:sound_tr")).text).toContain("a.f90");
  const runs = bot.process.log().match(/^.*Ran Subversion.*$/gm) ?? [];
  for (const { url } of [projects.plain, projects.web]) {
    // One at the start, and at most one more if this test has been slow.
    expect(runs.filter((run) => run.includes(url)).length).toBeOneOf([1, 2]);
  }
});

test("a refused login is tried after 1, 4 and 16 minutes and then hourly, by one request, until it works", async () => {
  vi.useFakeTimers({ now: 0 });
  onTestFinished(() => void vi.useRealTimers());
  const guard = new LoginGuard(LoginRefused.read);
  const tries: number[] = [];
  async function logIn() {
    tries.push(Date.now() / MINUTE);
    if (Date.now() < 100 * MINUTE) throw new StatusError("Refused.", 401);
  }

  await guard.attempt(logIn).catch(() => undefined);
  for (let minute = 1; minute <= 141; minute++) {
    vi.setSystemTime(minute * MINUTE);
    await Promise.allSettled([guard.attempt(logIn), guard.attempt(logIn)]);
  }
  expect(tries).toEqual([0, 1, 5, 21, 81, 141, 141]);
});
