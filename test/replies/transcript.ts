import { afterAll, beforeAll, expect } from "vitest";
import { GITHUB_SECRETS, startFakeGitHub } from "../fakes/github.ts";
import { startBot, type TestBot, USERS } from "../support/bot.ts";
import { createRepository, lines, type TestRepository } from "../support/repository.ts";
import { createSandbox, until } from "../support/sandbox.ts";

/** One bot, with a repository for each project, so that no test moves another's revision numbers. */
export function useTranscripts(settings: (folder: string) => Record<string, object>) {
  const sandbox = createSandbox();
  const repositories: Record<string, TestRepository> = {};
  const site = { sandbox } as {
    sandbox: typeof sandbox;
    bot: TestBot;
    github: Awaited<ReturnType<typeof startFakeGitHub>>;
  };

  beforeAll(async () => {
    const projects = settings(sandbox.directory);
    for (const name of Object.keys(projects)) {
      repositories[name] = await createRepository(sandbox, { threads: true });
      await repositories[name].createProject(`/${name}`, { "a.f90": lines(), "b.f90": lines() });
      projects[name] = { url: `${repositories[name].svnUrl}/${name}`, ...projects[name] };
    }
    site.github = await startFakeGitHub(sandbox);
    const users = Object.fromEntries(Object.entries(USERS).map(([id, user]) => [id, { ...user, github: id }]));
    const repos = { "example/um": ["queue", "reports"] };
    site.bot = await startBot(
      sandbox,
      { projects, users, github: { api_url: site.github.url, repos } },
      GITHUB_SECRETS,
    );
  });
  afterAll(sandbox.close);

  function open(project: string) {
    const repository = repositories[project];
    const ids: string[] = [];
    const seen = new Set<string>();
    let text = "";

    async function run(ticket: string, user: string, command: string) {
      const job = await site.bot.run(user, command, { ticket, project });
      if (job.result?.confirm && !ids.includes(job.result.confirm)) ids.push(job.result.confirm);
      return job;
    }

    function conversation(ticket: string) {
      return {
        /** Sends a command, and records all of its answer. */
        async say(user: string, command: string) {
          const job = await run(ticket, user, command);
          const data = job.error
            ? `error: ${job.error.code}`
            : `result: ${JSON.stringify(job.result ?? null, sortKeys)}`;
          text += `>>> ${user}: /fcm ${command}\n${job.text.trimEnd()}\n${data}\n\n`;
          return job.result;
        },
        /** Sends a command that only sets the scene. */
        async prepare(user: string, command: string) {
          const job = await run(ticket, user, command);
          if (job.status !== "done") throw new Error(`"${command}" failed:\n${job.text}`);
          return job.result;
        },
      };
    }

    return {
      ...conversation(project),
      conversation,
      repository,
      trunk: `/${project}/trunk`,
      edit: (root: string, files: Record<string, string | null>) => repository.commit("alice", "Edit", root, files),
      /** Waits for a comment that the bot posts by itself, and records it. */
      async comment(issue: number, pattern: RegExp) {
        const { body } = await until(`${pattern} on #${issue}`, () =>
          site.github.replies(issue).find(({ body }) => pattern.test(body) && !seen.has(body)),
        );
        seen.add(body);
        text += `<<< #${issue}\n${body.replace(/<!--.*?-->/g, "").trim()}\n\n`;
      },
      matches: () =>
        expect(
          mask(
            ids.reduce((all, id, index) => all.replaceAll(id, `ID${String(index + 1).padStart(4, "0")}`), text),
            sandbox.directory,
          ),
        ).toMatchFileSnapshot(`snapshots/${project}.txt`),
    };
  }
  return Object.assign(site, { open });
}

/** Hides what differs from run to run. */
function mask(text: string, folder: string) {
  return text
    .replaceAll(folder, "FOLDER")
    .replace(/127\.0\.0\.1:\d+/g, "HOST")
    .replace(/\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::[\d.]+Z?)?)?/g, (time) => time.replace(/\d/g, "0"))
    .replace(/^- \d\d:\d\d /gm, "- 00:00 ")
    .replace(/\b\d{13}\b/g, "0")
    .replace(/\b[\da-f]{8}-[\da-f-]{27}\b/g, "UUID")
    .replace(/\b(?:[\da-f]{40}|[\da-f]{10})\b/g, "COMMIT")
    .replace(/(\/runs\/|"run":\{"id":"|#token=|\/login\S*?[=#])[\w-]+/g, "$1TOKEN")
    .replace(/\b(in|for) [\d.]+ ?m?s\b/g, "$1 1 s");
}

function sortKeys(_key: string, value: unknown) {
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}
