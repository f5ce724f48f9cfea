import { globSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { GITHUB_SECRETS, startFakeGitHub } from "../fakes/github.ts";
import { SLACK_SECRETS, startFakeSlack } from "../fakes/slack.ts";
import { startFakeTrac, TRAC_SECRETS } from "../fakes/trac.ts";
import { startBot } from "../support/bot.ts";
import { signIn } from "../support/console-session.ts";
import { createRepository, lines } from "../support/repository.ts";
import { createSandbox, until } from "../support/sandbox.ts";
import { fenced } from "../support/site.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const [repository, github, slack, vaultTrac] = await Promise.all([
  createRepository(sandbox),
  startFakeGitHub(sandbox),
  startFakeSlack(sandbox),
  startFakeTrac(sandbox),
]);
await repository.createProject("/um", { "a.f90": lines() });
await repository.mucc("mia", "New project", "mkdir", "vault", "mkdir", "vault/branches");
const bot = await startBot(
  sandbox,
  {
    projects: { um: { url: `${repository.svnUrl}/um` }, vault: { url: `${repository.svnUrl}/vault` } },
    users: { mia: { role: "maintainer", github: "mia", slack: "U012AB3CD" } },
    github: { api_url: github.url, repos: { "example/um": "um" } },
    slack: { api_url: slack.url, response_hosts: [slack.host] },
    trac: { vault: { url: vaultTrac.url, projects: "vault", poll_seconds: 0.2 } },
  },
  { ...GITHUB_SECRETS, ...SLACK_SECRETS, ...TRAC_SECRETS },
);
const run = (text: string) => bot.run("mia", text, { project: "um" });

test("a patch and a log message that speak of passwords are committed as they are", async () => {
  const added = "! svn --password example https://name:example@host/";
  await run("branch-create --rev-flag none --ticket 5 help");
  await run(
    fenced(
      'commit -m "Add --password to the help"',
      `--- a.f90\n+++ a.f90\n@@ -1,2 +1,2 @@\n-line 1\n+${added}\n line 2`,
    ),
  );
  const { revision } = (await run("confirm")).result;
  expect(await repository.revprop(revision, "svn:log")).toContain("Add --password to the help");
  expect(await repository.cat("/um/branches/dev/mia/help/a.f90")).toBe(lines({ 1: added }));
});

test("a property is not set with a masked password in it", async () => {
  const { error } = await run('propset svn:externals "https://mia:hunter2@host/lib lib" trunk');
  expect(error.message).toContain("a URL with a password");
});

test("each project's tracker hears of a merge between them on its own tickets, without the other's branch", async () => {
  const [own, other] = ["um/branches/dev/mia/help", "vault/branches/dev/mia/xyzzy"];
  github.setIssue(6, {});
  github.setIssue(7, {});
  vaultTrac.setTicket(7, {});
  await repository.mucc("mia", "#6: Branch", "cp", "HEAD", own, "um/branches/dev/mia/heard");
  const folders = ["mkdir", "vault/branches/dev", "mkdir", "vault/branches/dev/mia"];
  await repository.mucc("mia", "#7: Branch", ...folders, "cp", "HEAD", own, other);
  await repository.commit("mia", "Work", `/${other}`, { "new.f90": lines() });
  await run(`merge /${other} --into heard`);
  expect((await run("confirm")).text).toContain("xyzzy");
  const { body } = await until("the announcement", () => github.replies(6)[0]);
  expect(body).toContain("withheld");
  expect(body).not.toContain("xyzzy");
  const inVault = await until("the other one", () => vaultTrac.replies(7)[0]);
  expect(inVault).toContain("xyzzy");
  expect(inVault).not.toContain("heard");
  expect(github.replies(7)).toEqual([]);
});

test("a branch that moves to another project leaves its ticket numbers behind", async () => {
  const moveTo = async (project: string) => {
    const { text } = await run(`move /um/branches/dev/mia/heard /${project}/branches/dev/mia/renamed`);
    await run("revert");
    return text;
  };
  expect(await moveTo("um")).toContain("#6: Created /um/");
  expect(await moveTo("vault")).toContain("\nCreated /vault/");
});

test("what svn says of a working copy names the file, and not where the runner keeps it", async () => {
  const tooLong = `${"n".repeat(300)}.f90`;
  await run("branch-create --rev-flag none long fcm:um_tr");
  await repository.commit("mia", "Add", "/um/branches/dev/mia/long", { "src/": "", [`src/${tooLong}`]: lines() });
  const failed = await run("merge long --into trunk --dry-run");
  expect(failed.error.message).toContain(`'src/${tooLong}'`);
  expect(JSON.stringify(failed)).not.toContain(sandbox.directory);
});

test("a command that is refused unread loses its password too, however far along the line", async () => {
  vaultTrac.setTicket(8, { description: `/fcm list ${"x".repeat(171)} svn://mia:hunter2-and-more@host/um` });
  await until("the refusal", () => vaultTrac.replies(8)[0]);
  const { call } = await signIn(bot, "mia");
  expect(await (await call("/console/jobs")).text()).toContain("x svn://mia:…@host/um");
});

test("a pasted password reaches no reply, log or file, whichever way it comes in", async () => {
  const pasted = "checkout svn://mia:hunter2@host/um --password hunter2";
  const { call } = await signIn(bot, "mia");
  await github.say(bot.url, 1, "mia", `/fcm ${pasted}\n/fcm update —password=hunter2`);
  const replies = [
    await until("both replies", () => github.replies(1)[1] && github.replies(1)),
    await (await slack.command(bot.url, "U012AB3CD", pasted)).reply(),
    await run(pasted),
    await (await call("/console/commands", { line: pasted })).json(),
    await (await call("/console/views", { line: "list --password hunter2" })).json(),
    await run(`${pasted} ${"x".repeat(9000)}`),
    await bot.run("mia", "list", { project: "svn://mia:hunter2@host/um" }),
  ].map((reply) => JSON.stringify(reply));
  expect(replies.filter((reply) => reply.includes("hunter2"))).toEqual([]);
  expect(replies.slice(0, 5).filter((reply) => !reply.includes("password"))).toEqual([]);

  await bot.process.stop();
  const files = globSync(join(bot.directory, "state/**")).filter((file) => statSync(file).isFile());
  expect(files.filter((file) => readFileSync(file).includes("--password …"))).not.toEqual([]);
  expect(files.filter((file) => readFileSync(file).includes("hunter2"))).toEqual([]);
  expect(bot.process.log()).not.toContain("hunter2");
});
