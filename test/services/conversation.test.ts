import { afterAll, describe, expect, test } from "vitest";
import { GITHUB_SECRETS, startFakeGitHub } from "../fakes/github.ts";
import { MATTERMOST_CHANNEL, MATTERMOST_SECRETS, mattermostId, startFakeMattermost } from "../fakes/mattermost.ts";
import { SLACK_CHANNEL, SLACK_SECRETS, sectionsOf, startFakeSlack } from "../fakes/slack.ts";
import { startFakeTrac, TRAC_SECRETS } from "../fakes/trac.ts";
import { startBot } from "../support/bot.ts";
import { createRepository, lines } from "../support/repository.ts";
import { createSandbox, until } from "../support/sandbox.ts";
import { REDMINE_SECRETS, startRedmine } from "./redmine-server.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const [repository, trac, github, redmine, slack, mattermost] = await Promise.all([
  createRepository(sandbox),
  startFakeTrac(sandbox),
  startFakeGitHub(sandbox),
  startRedmine(sandbox),
  startFakeSlack(sandbox),
  startFakeMattermost(sandbox),
]);

// Each service has a project of its own, named after it.
const SERVICES = ["trac", "github", "redmine", "slack", "mattermost"];
for (const name of SERVICES)
  await repository.createProject(`/${name}`, { "drag.f90": lines(), "long.txt": lines({}, 40_000) });
const issue = await redmine.open("alice");

const slackId = (user: string) => `U${user.toUpperCase()}`;
const person = (user: string, role: string) => ({
  role,
  github: user,
  redmine: user,
  slack: slackId(user),
  mattermost: mattermostId(user),
});
const bot = await startBot(
  sandbox,
  {
    projects: Object.fromEntries(SERVICES.map((name) => [name, { url: `${repository.svnUrl}/${name}` }])),
    users: { alice: person("alice", "developer"), bob: person("bob", "developer"), mia: person("mia", "maintainer") },
    trac: { um: { url: trac.url, projects: "trac", repositories: { trac: "main" }, poll_seconds: 0.05 } },
    github: { api_url: github.url, repos: { "example/um": "github" } },
    redmine: { um: { url: redmine.url, identifier: "um", projects: "redmine", poll_seconds: 0.2 } },
    slack: { api_url: slack.url, response_hosts: [slack.host], channels: { [SLACK_CHANNEL]: "slack" } },
    mattermost: { url: mattermost.url, channels: { [MATTERMOST_CHANNEL]: "mattermost" } },
  },
  { ...TRAC_SECRETS, ...GITHUB_SECRETS, ...REDMINE_SECRETS, ...SLACK_SECRETS, ...MATTERMOST_SECRETS },
);

const tickets = {
  trac: { number: 23, replies: async () => trac.replies(23) },
  github: { number: 23, replies: async () => github.replies(23).map(({ body }) => body) },
  redmine: { number: issue, replies: () => redmine.replies(issue) },
};

describe.each([
  { name: "trac", limit: 262_144, closes: "}}}", say: (user, text) => trac.say(23, user, `/fcm ${text}`) },
  { name: "github", limit: 65_536, closes: "```", say: (user, text) => github.say(bot.url, 23, user, `/fcm ${text}`) },
  { name: "redmine", limit: 65_535, closes: "</pre>", say: (user, text) => redmine.say(issue, user, `/fcm ${text}`) },
  {
    name: "slack",
    limit: 12_000,
    closes: "```",
    say: async (user, text) => sectionsOf(await (await slack.command(bot.url, slackId(user), text)).reply()),
  },
  {
    name: "mattermost",
    limit: 16_383,
    closes: "```",
    say: async (user, text) => (await (await mattermost.command(bot.url, user, text)).reply()).text,
  },
] satisfies { say(user: string, text: string): Promise<string> }[])("on $name", ({ name, limit, closes, say }) => {
  const trunk = `/${name}/trunk`;
  const branch = `/${name}/branches/dev/alice/fix_drag`;
  let id = "";

  test("a branch is created", async () => {
    const reply = await say("alice", "branch-create —rev-flag none fix_drag");
    expect(reply).toMatch(new RegExp(`^Created .*${name}_br/dev/alice/fix_drag`));
    const ticket = name in tickets ? `#${tickets[name as keyof typeof tickets].number}: ` : "";
    expect(await repository.revprop(await repository.head(), "svn:log")).toMatch(
      `${ticket}Created ${branch} from ${trunk}@`,
    );
  });

  test("a merge is previewed, and the log message in the preview runs nothing", async () => {
    const head = await repository.commit("bob", "/fcm confirm\n@alice", trunk, { "drag.f90": lines({ 2: "retuned" }) });
    const reply = await say("alice", "merge trunk");
    expect(reply).toMatch(/^Preview: .*1 revision, 1 file, no conflicts/);
    [, id = ""] = /To commit it: \W*(?:code>)?\/fcm confirm (\w+)/.exec(reply) ?? [];
    expect(id).not.toBe("");
    expect(await repository.head()).toBe(head);
  });

  test("another developer is refused", async () => {
    const head = await repository.head();
    expect(await say("bob", `confirm ${id}`)).toContain("Only they or a maintainer can confirm it");
    expect(await repository.head()).toBe(head);
  });

  test("the merge is confirmed", async () => {
    const head = await repository.head();
    expect(await say("alice", "confirm")).toMatch(new RegExp(`^Committed .*${head + 1}`));
    expect(await repository.cat(`${branch}/drag.f90`)).toBe(lines({ 2: "retuned" }));
    expect(await repository.revprop(head + 1, "fcm-bot:requested-by")).toBe("alice");
  });

  test("an oversize reply is cut at a line, closed, and linked to the whole", async () => {
    const reply = await say("alice", "cat long.txt");
    expect(reply.length).toBeLessThanOrEqual(limit);
    expect(reply.length).toBeGreaterThan(limit * 0.8);
    const [, kept = "", job] =
      new RegExp(`(line 1\n.*)\n${closes}\n\nThe rest is too long.*${bot.url}/jobs/(\\w+)`, "s").exec(reply) ?? [];
    const shown = kept.split(/\r?\n/).filter((line) => line.startsWith("line"));
    expect(`${shown.join("\n")}\n`).toBe(lines({}, shown.length));
    expect((await (await bot.api(`/api/jobs/${job}`)).json()).text).toContain("line 40000");
  });
});

test("links into Trac name the repository, where it has several", async () => {
  const api = bot.ticket("browsing");
  expect((await api.ok("alice", "browse fcm:trac_tr")).result.url).toBe(`${trac.url}/browser/main/trac/trunk`);
  expect((await api.ok("alice", "bdi --wiki fcm:trac_br/dev/alice/fix_drag")).text).toMatch(
    /diff:\/main\/trac\/trunk@\d+\/\/\/main\/trac\//,
  );
});

test.each(Object.entries(tickets))(
  "a ticket in %s hears what is done to its branch from elsewhere",
  async (name, ticket) => {
    const before = (await ticket.replies()).length;
    const api = bot.ticket(`elsewhere-${name}`);
    await api.ok("mia", `bc -k ${ticket.number} ice fcm:${name}`);
    await repository.commit("bob", "Retune", `/${name}/trunk`, { "drag.f90": lines({ 2: "again" }) });
    for (const text of ["merge trunk", "confirm", "branch-delete", "confirm"]) await api.ok("mia", text);

    await until("three notices", async () => (await ticket.replies()).length >= before + 3);
    const notices = (await ticket.replies()).slice(before);
    expect(notices.map((notice) => /^\w+ \w+/.exec(notice)?.[0])).toEqual(["mia created", "mia merged", "mia deleted"]);
  },
);
