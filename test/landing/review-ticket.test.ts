import { afterAll, expect, test } from "vitest";
import { GITHUB_SECRETS, startFakeGitHub } from "../fakes/github.ts";
import { startBot } from "../support/bot.ts";
import { createRepository, lines } from "../support/repository.ts";
import { createSandbox, until } from "../support/sandbox.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const [repository, github] = await Promise.all([createRepository(sandbox), startFakeGitHub(sandbox)]);
const rules = [{ into: ["trunk"], approvals: 1, owners: "CODEOWNERS", message: "#{ticket} : {author} : {title}" }];
const files = { "a.f90": lines(), "b.f90": lines(), CODEOWNERS: "\uFEFF# Sea ice\r\n*.inc bob @Carol\r\n" };
for (const root of ["/um", "/plain"]) await repository.createProject(root, files);
const roles = { alice: "developer", bob: "developer", carol: "developer", mia: "maintainer" };
const bot = await startBot(
  sandbox,
  {
    projects: {
      um: { url: `${repository.svnUrl}/um`, rules },
      plain: { url: `${repository.svnUrl}/plain`, style: "svn", rules },
    },
    users: Object.fromEntries(Object.entries(roles).map(([id, role]) => [id, { role, github: id }])),
    github: { api_url: github.url, repos: { "example/um": "um" } },
  },
  GITHUB_SECRETS,
);

test("a ticket takes a branch through review, and its title heads the log message", async () => {
  const say = (login: string, text: string) => github.say(bot.url, 23, login, text);
  github.setIssue(23, { title: "Melt ponds" });
  await say("alice", "/fcm branch-create --rev-flag none ice");
  const work = { "ice/": "", "ice/ponds.inc": "depth = 2\n" };
  const revision = await repository.commit("alice", "Ponds", "/um/branches/dev/alice/ice", work);

  // One comment cannot show a branch and approve it, since nobody has read it in between.
  await say("bob", "/fcm review\n/fcm approve");
  await until("the refusal", () => github.replies(23).some(({ body }) => body.includes("nothing was approved")));
  expect(await say("mia", "/fcm review")).toMatch(/needs the approval of one of bob or carol for .*ice\/ponds\.inc/);
  expect(await say("mia", "/fcm approve")).toContain("not ready to land");
  expect(await say("mia", "/fcm merge --into trunk")).toContain("#23 : alice : Melt ponds");
  expect(await say("mia", "/fcm confirm")).toContain(`--revision ${revision}`);
  expect(await say("carol", "/fcm approve")).toContain("It is ready to land.");
  await say("mia", "/fcm confirm");
  expect(await repository.revprop(revision + 1, "svn:log")).toMatch(/^#23 : alice : Melt ponds\nMerged into /);
});

test("in plain Subversion too, an approval outlasts the bot's merge from the parent, and nothing else", async () => {
  const ticket = (user: string, text: string) => bot.run(user, text, { ticket: "plain", project: "plain" });
  const isReady = async () => (await ticket("mia", "review")).result.ready;
  const { branch } = (await ticket("alice", "branch-create ice")).result;
  await repository.commit("alice", "Work", branch, { "a.f90": lines({ 2: "alice" }) });
  await ticket("bob", "approve -r HEAD");
  const onTrunk = await repository.commit("mia", "News", "/plain/trunk", { "b.f90": lines({ 9: "trunk" }) });
  await ticket("alice", "merge trunk");
  expect((await ticket("alice", "confirm")).status).toBe("done");
  expect(await isReady()).toBe(true);

  await repository.mucc("alice", "Record", "propset", "svn:mergeinfo", `/plain/trunk:${onTrunk}`, branch.slice(1));
  expect(await isReady()).toBe(false);
  await ticket("mia", "merge --into trunk");
  expect((await ticket("mia", "confirm")).error.code).toBe("blocked");
  await ticket("bob", "approve");
  expect((await ticket("mia", "confirm")).status).toBe("done");
  expect(await repository.cat("/plain/trunk/a.f90")).toBe(lines({ 2: "alice" }));
});
