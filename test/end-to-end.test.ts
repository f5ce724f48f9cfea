import { afterAll, expect, test } from "vitest";
import { GITHUB_SECRETS, startFakeGitHub } from "./fakes/github.ts";
import { SLACK_SECRETS, startFakeSlack } from "./fakes/slack.ts";
import { startBot } from "./support/bot.ts";
import { createRepository, lines } from "./support/repository.ts";
import { createSandbox, freePort } from "./support/sandbox.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const [repository, github, slack] = await Promise.all([
  createRepository(sandbox),
  startFakeGitHub(sandbox),
  startFakeSlack(sandbox),
]);
await repository.createProject("/um", { "drag.f90": lines() });
const bot = await startBot(
  sandbox,
  {
    projects: {
      um: { url: `${repository.svnUrl}/um`, revisions: { "vn1.0": 2 } },
      down: { url: `svn://127.0.0.1:${await freePort()}/down` },
    },
    users: { alice: { role: "maintainer", github: "alice-on-github" }, bob: { role: "developer", slack: "U012AB3CD" } },
    github: { api_url: github.url, repos: { "example/um": "um" } },
    slack: { api_url: slack.url, response_hosts: [slack.host], channels: { C024BE91L: "um" } },
  },
  { ...GITHUB_SECRETS, ...SLACK_SECRETS },
);
const say = (text: string, login = "Alice-on-GitHub") => github.say(bot.url, 23, login, text);

test("a GitHub ticket creates a branch and merges into it, and fcm reads both as its own", async () => {
  const branch = "/um/branches/dev/alice/vn1.0_fix_drag";
  expect(await say("Let us start.\n\n/fcm branch-create fix_drag")).toContain("fcm:um_br/dev/alice/vn1.0_fix_drag");
  expect(await repository.revprop(3, "svn:log")).toBe(`#23: Created ${branch} from /um/trunk@2.\n`);
  expect(await repository.revprop(3, "svn:author")).toBe("fcm-bot");
  expect(await repository.revprop(3, "fcm-bot:requested-by")).toBe("alice");

  await repository.commit("bob", "Retune", "/um/trunk", { "drag.f90": lines({ 2: "retuned" }) });
  expect(await say("/fcm merge fcm:um-tr")).toMatch(/^Preview: .*1 revision, 1 file, no conflicts/);
  expect(await repository.head()).toBe(4);
  expect(await say("/fcm confirm")).toMatch(/^Committed .*r5/);
  expect(await repository.cat(`${branch}/drag.f90`)).toBe(lines({ 2: "retuned" }));
  expect(await repository.revprop(5, "svn:log")).toBe(
    `Merged into ${branch}: /um/trunk@4 cf. /um/trunk@2\nRelates to ticket #23.\n`,
  );

  const { stdout } = await repository.fcm(["branch-info", repository.url(branch)]);
  expect(stdout).toContain(`Branch Parent: ${repository.fileUrl}/um/trunk@2`);
  expect(stdout).toContain("Last Merge From Parent: r5 /um/trunk@4 cf. /um/trunk@2");
  expect(stdout).not.toContain("Merges Avail From Parent");
});

test("a Slack command creates a branch, and the channel is told", async () => {
  const { status, reply } = await slack.command(bot.url, "U012AB3CD", "bc --rev-flag number ice fcm:um@vn1.0");
  expect(status).toBe(200);
  expect(await reply()).toMatchObject({ response_type: "in_channel", text: expect.stringContaining("dev/bob/r2_ice") });
  expect(await repository.revprop(await repository.head(), "svn:log")).toBe(
    "Created /um/branches/dev/bob/r2_ice from /um/trunk@2.\n",
  );
});

test("a bad signature gets 401, and neither it nor plain talk makes a job", async () => {
  const [head, replies] = [await repository.head(), github.replies(24).length];
  expect((await github.comment(bot.url, 24, "alice-on-github", "/fcm bc forged", "wrong")).status).toBe(401);
  expect((await slack.command(bot.url, "U012AB3CD", "bc forged", "wrong")).status).toBe(401);
  expect((await github.comment(bot.url, 24, "alice-on-github", "Try `/fcm help` some day.")).ok).toBe(true);
  await github.say(bot.url, 24, "alice-on-github", "/fcm help");
  expect(github.replies(24)).toHaveLength(replies + 1);
  expect(await repository.head()).toBe(head);
});

test.each([
  ["alise", "branch-list fcm:um", "forbidden", "Did you mean alice?"],
  ["alice", "brnach-list", "usage", "Did you mean branch-list?"],
  ["alice", "branch-list --usr bob", "usage", "Did you mean --user?"],
  ["alice", "branch-list fcm:un", "not-found", "Did you mean fcm:um?"],
  ["alice", "merge fcm:um_br/dev/bob/r2_ic --into fcm:um_tr", "not-found", "Did you mean dev/bob/r2_ice?"],
  ["alice", "bc x fcm:um@vn1.1", "not-found", "Did you mean vn1.0?"],
  ["alice", "branch-list fcm:down", "svn", "cannot be reached"],
  ["alice", "branch-list", "usage", "fcm:um, fcm:down"],
])("%s's %j fails with %s", async (user, text, code, hint) => {
  expect(await bot.run(user, text)).toMatchObject({
    status: "failed",
    error: { code },
    text: expect.stringContaining(hint),
  });
});

test("an unknown person on a ticket gets a reply", async () => {
  expect(await say("/fcm branch-list", "stranger")).toContain("does not know `stranger`");
});

test("a repeated key returns the first job", async () => {
  const first = await bot.run("alice", "bc once fcm:um", { key: "k" });
  expect(await bot.run("alice", "bc twice fcm:um", { key: "k" })).toEqual(first);
  expect(await (await bot.api(`/api/jobs/${first.id}`)).json()).toEqual(first);
  expect(first.result).toEqual({ branch: "/um/branches/dev/alice/r4_once", revision: await repository.head() });
});
