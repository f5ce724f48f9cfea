import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect } from "vitest";
import { GITHUB_SECRETS, startFakeGitHub } from "../fakes/github.ts";
import { startBot, USERS } from "../support/bot.ts";
import { startChecker } from "../support/checker.ts";
import { createRepository, lines } from "../support/repository.ts";
import { createSandbox, until } from "../support/sandbox.ts";

/** A bot on GitHub, with a checker of `build` and eight projects for each named list of rules. */
export async function startQueueSite(rules: Record<string, object[]>) {
  const sandbox = createSandbox();
  afterAll(sandbox.close);

  const [repository, github] = await Promise.all([createRepository(sandbox), startFakeGitHub(sandbox)]);
  const names = Object.keys(rules).flatMap((kind) => Array.from({ length: 8 }, (_, index) => `${kind}${index}`));
  const users = Object.fromEntries(
    Object.entries({ ...USERS, max: { role: "maintainer" } }).map(([id, user]) => [id, { ...user, github: id }]),
  );
  const config = {
    projects: Object.fromEntries(
      names.map((name) => [
        name,
        {
          url: `${repository.svnUrl}/${name}`,
          rules: rules[name.slice(0, -1)],
          style: name.startsWith("plain") ? "svn" : "fcm",
        },
      ]),
    ),
    users,
    github: { api_url: github.url, repos: { "example/um": [...names] } },
  };
  const bot = await startBot(sandbox, config, GITHUB_SECRETS);

  // It fails a tree with the file `bad`. If the file `gate` names a folder, each run waits there to be let through.
  const BUILD = `
  if [ -e gate ]; then
    turn="$(cat gate)/$(ls "$(cat gate)" | grep -c began)"
    touch "$turn.began"
    until [ -e "$turn.go" ] || [ ! -d "$(cat gate)" ]; do sleep 0.05; done
  fi
  if [ -e bad ]; then echo "bad does not compile"; exit 1; fi`;
  await startChecker(sandbox, bot, "build", ["sh", "-c", BUILD]);

  function createGate() {
    const folder = sandbox.folder("gate");
    return {
      file: { gate: folder },
      reached: (run: number) => until(`run ${run}`, () => existsSync(join(folder, `${run}.began`))),
      open: (run: number) => writeFileSync(join(folder, `${run}.go`), ""),
      runs: () => readdirSync(folder).filter((name) => name.endsWith("began")).length,
    };
  }

  let issues = 0;
  async function createProject(kind: string) {
    const [name] = names.splice(
      names.findIndex((each) => each.startsWith(kind)),
      1,
    );
    const trunk = `/${name}/trunk`;
    await repository.createProject(`/${name}`, { "a.f90": lines(), "b.f90": lines() });
    function conversation(ticket: string, through = bot) {
      const say = (user: string, text: string) => through.run(user, text, { ticket, project: name });
      async function ok(user: string, text: string) {
        const job = await say(user, text);
        expect(job.status, job.text).toBe("done");
        return job;
      }
      return { say, ok };
    }
    const chat = conversation(name);
    const queue = async () => (await chat.ok("rita", "queue")).result;

    /** A ticket with a branch of alice's, whose merge into the trunk mia has previewed. */
    async function ticket(files: Record<string, string>) {
      const issue = ++issues;
      github.setIssue(issue);
      const { say, ok } = conversation(`github:example/um#${issue}`);
      const { branch } = (await ok("alice", `branch-create work${issue}`)).result;
      const revision = await repository.commit("alice", "Work", branch, files);
      const id = (await ok("mia", "merge --into trunk")).result.confirm;
      const reply = async (pattern: RegExp) =>
        (await until(`${pattern} on #${issue}`, () => github.replies(issue).find(({ body }) => pattern.test(body))))
          .body;
      /** All but the news of the branch's creation. */
      const comments = () => github.replies(issue).flatMap(({ body }) => (/alice created/.test(body) ? [] : body));
      return { issue, say, ok, branch, revision, id, reply, comments };
    }
    return {
      ...{ name, trunk, conversation, ticket, queue, ...chat },
      drained: () => until("an empty queue", async () => (await queue()).entries.length === 0),
      files: () => repository.list(trunk),
      edit: (files: Record<string, string>) => repository.commit("olga", "From a shell", trunk, files),
    };
  }

  return { sandbox, repository, github, users, config, bot, createGate, createProject };
}

/** It would apply a second time. */
export const patch = (file: string) => `--- ${file}\n+++ ${file}\n@@ -2,0 +3 @@\n+more\n`;
export const newFile = (file: string) => `--- /dev/null\n+++ ${file}\n@@ -0,0 +1 @@\n+end\n`;
