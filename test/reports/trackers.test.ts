import { afterAll, expect, test } from "vitest";
import { GITHUB_SECRETS, startFakeGitHub } from "../fakes/github.ts";
import { startFakeTrac, TRAC_SECRETS } from "../fakes/trac.ts";
import { configureBot, startBot } from "../support/bot.ts";
import { createRepository } from "../support/repository.ts";
import { createSandbox, until } from "../support/sandbox.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

test("timeline, roadmap, wiki and stale join the history with the tracker", async () => {
  const [repository, trac] = await Promise.all([createRepository(sandbox), startFakeTrac(sandbox)]);
  await repository.createProject("/um", { a: "a\n" });
  trac.milestones.set("vn1.1", {}).set("vn1.0", { completed: Date.now() });
  for (const number of [1, 2, 3]) trac.setTicket(number, { milestone: "vn1.1", author: "bob" });
  trac.setTicket(1, { status: "closed", author: "mia" });
  trac.wiki.set("WorkingPractices", "Branch first.");
  const projects = { um: { url: `${repository.svnUrl}/um`, stale_ignore: ["dev/Share/*"] } };
  const bot = await startBot(sandbox, { projects, trac: { main: { url: trac.url } } }, TRAC_SECRETS);
  const { ok, say } = bot.ticket("reports");
  for (const words of ["landed -k 1", "waiting -k 2", "shared -t share"]) {
    const { branch } = (await ok("alice", `bc --rev-flag none ${words}`)).result;
    await repository.commit("alice", "Work", branch, { [words]: "work\n" });
  }
  await ok("mia", "merge landed --into trunk");
  await ok("mia", "confirm");

  expect((await ok("rita", "stale --days 0")).result.branches).toMatchObject([
    { name: "dev/alice/landed", ticketsClosed: true },
    { name: "dev/alice/waiting", ticketsClosed: false },
  ]);
  await ok("alice", "brm landed");
  await ok("alice", "confirm");

  const roadmap = await ok("rita", "roadmap");
  expect(roadmap.text).toMatch(/^1 branch still to land for vn1\.1\./);
  expect(roadmap.result.milestones[0].tickets).toMatchObject([
    { number: 1, closed: true, branches: [{ state: "merged", deleted: true, toLand: false }] },
    { number: 2, closed: false, branches: [{ state: "unmerged", toLand: true }] },
    { number: 3, branches: [] },
  ]);
  expect((await say("rita", "roadmap vn1.2")).text).toContain("Did you mean");

  const { events } = (await ok("rita", "timeline --user mia")).result;
  expect(events.map(({ text }) => text)).toEqual([
    expect.stringMatching(/^merged dev\/alice\/landed into trunk in r\d+$/),
    expect.stringMatching(/^closed #1 /),
  ]);
  expect((await ok("rita", "wiki WorkingPractices")).text).toContain("Branch first.");
  expect((await say("rita", "wiki Nowhere")).error.code).toBe("not-found");
  expect((await ok("rita", "bdi waiting --trac")).text).toContain(
    `${trac.url}/intertrac/diff:/um/trunk@2///um/branches/`,
  );
  expect((await ok("rita", "www trunk/a@2")).result.url).toBe(`${trac.url}/browser/um/trunk/a?rev=2`);
});

test("the cron handler posts a report once with two runners, and the next one says what changed", {
  timeout: 300_000,
}, async () => {
  const [repository, trac, github] = await Promise.all([
    createRepository(sandbox),
    startFakeTrac(sandbox),
    startFakeGitHub(sandbox),
  ]);
  await repository.createProject("/um", { a: "a\n" });
  await repository.mucc(
    "alice",
    "Folders",
    "mkdir",
    "um/branches",
    "mkdir",
    "um/branches/dev",
    "mkdir",
    "um/branches/dev/alice",
  );
  await repository.mucc("alice", "Created", "cp", 2, "um/trunk", "um/branches/dev/alice/first");
  github.setIssue(1, {});
  const to = ["github:example/um#1", "trac:main/wiki/StaleBranches"];
  const config = {
    projects: { um: { url: `${repository.svnUrl}/um`, tracker: "github:example/um" } },
    github: { api_url: github.url, repos: { "example/um": "um" } },
    trac: { main: { url: trac.url } },
    reports: [{ command: "stale fcm:um --days 0", schedule: "* * * * *", timezone: "Asia/Kathmandu", to }],
  };
  const bot = await configureBot(sandbox, config, { ...GITHUB_SECRETS, ...TRAC_SECRETS });
  await bot.start("serve");
  await bot.start("runner");

  const first = await until("the first report", () => github.replies(1)[0], 120);
  await repository.commit("alice", "Work", "/um/branches/dev/alice/first", { a: "work\n" });
  expect(first.body).toContain("1 stale branch in");
  await expect.poll(() => trac.wiki.get("StaleBranches")).toContain("1 stale branch in");
  // A second copy of the first report would arrive before this one, and would have nothing to compare with.
  const second = await until("the second report", () => github.replies(1)[1], 120);
  expect(second.body).toMatch(/Since the last report:.*1 in a new state.*now unmerged/s);
});
