import { globSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { hideRunnerPaths } from "../../runner/jobs/runner-paths.ts";
import { SvnError } from "../../runner/svn/svn-error.ts";
import { failureAnswer } from "../../src/jobs/completion.ts";
import { GITHUB_SECRETS, startFakeGitHub } from "../fakes/github.ts";
import { SLACK_SECRETS, startFakeSlack } from "../fakes/slack.ts";
import { startBot } from "../support/bot.ts";
import { signIn } from "../support/console-session.ts";
import { createRepository, lines } from "../support/repository.ts";
import { createSandbox, until } from "../support/sandbox.ts";
import { fenced } from "../support/site.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const [repository, github, slack] = await Promise.all([
  createRepository(sandbox),
  startFakeGitHub(sandbox),
  startFakeSlack(sandbox),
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
  },
  { ...GITHUB_SECRETS, ...SLACK_SECRETS },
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

test("a ticket hears of a merge from another project, but not that branch's name", async () => {
  const [own, other] = ["um/branches/dev/mia/help", "vault/branches/dev/mia/xyzzy"];
  github.setIssue(6, {});
  await repository.mucc("mia", "#6: Branch", "cp", "HEAD", own, "um/branches/dev/mia/heard");
  const folders = ["mkdir", "vault/branches/dev", "mkdir", "vault/branches/dev/mia"];
  await repository.mucc("mia", "Branch", ...folders, "cp", "HEAD", own, other);
  await repository.commit("mia", "Work", `/${other}`, { "new.f90": lines() });
  await run(`merge /${other} --into heard`);
  expect((await run("confirm")).text).toContain("xyzzy");
  const { body } = await until("the announcement", () => github.replies(6)[0]);
  expect(body).toContain("withheld");
  expect(body).not.toContain("xyzzy");
});

test("what svn says of a working copy names the file, and not where the runner keeps it", async () => {
  await run("merge help --into trunk --dry-run");
  const [copy] = globSync(join(bot.directory, "state/cache/work/*/*/*/a.f90")).map((file) => join(file, ".."));
  const said = await repository.svn(["commit", "-F", join(copy, "../../gone")], copy).catch(({ stderr }) => stderr);
  const more = await repository.svn(["delete", `${copy}/src/gone.f90`]).catch(({ stderr }) => stderr);
  expect([said, more]).toEqual([expect.stringContaining(bot.directory), expect.stringContaining(copy)]);
  const answer = hideRunnerPaths(join(bot.directory, "state"), failureAnswer(new SvnError(`${said}\n${more}`)));
  expect(JSON.stringify(answer)).not.toContain(sandbox.directory);
  expect(answer.error?.message).toContain("'src/gone.f90'");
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
