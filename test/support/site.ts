import { afterAll, beforeAll } from "vitest";
import { startBot, type TestBot } from "./bot.ts";
import { createRepository, lines, type TestRepository } from "./repository.ts";
import { createSandbox } from "./sandbox.ts";

type Files = Record<string, string | Buffer>;

/**
 * One repository and one bot for a test file, with many configured projects. Each test takes a new project, so none
 * sees another's branches. Each project slows the start, so a file that needs more than the default asks for them.
 */
export function useSite(settings: (repository: TestRepository) => object = () => ({}), projectCount = 16, env = {}) {
  const sandbox = createSandbox();
  let taken = 0;
  const site = { sandbox } as { sandbox: typeof sandbox; repository: TestRepository; bot: TestBot };

  beforeAll(async () => {
    site.repository = await createRepository(sandbox, { threads: true });
    const names = Array.from({ length: projectCount }, (_, index) => `p${index + 1}`);
    const projects = Object.fromEntries(names.map((name) => [name, { url: `${site.repository.svnUrl}/${name}` }]));
    site.bot = await startBot(sandbox, { projects, ...settings(site.repository) }, env);
  });
  afterAll(sandbox.close);

  async function project(files: Files = { "a.f90": lines(), "b.f90": lines() }) {
    const { repository, bot } = site;
    const name = `p${++taken}`;
    const trunk = `/${name}/trunk`;
    const imported = await repository.createProject(`/${name}`, files);
    const conversation = (ticket: string) => {
      const say = (user: string, text: string) => bot.run(user, text, { ticket, project: name });
      async function ok(user: string, text: string) {
        const job = await say(user, text);
        if (job.status !== "done") throw new Error(`"${text}" failed:\n${job.text}`);
        return job;
      }
      /** Previews a change and confirms it. Gives the revision. */
      async function land(user: string, text: string): Promise<number> {
        await ok(user, text);
        return (await ok(user, "confirm")).result.revision;
      }
      return { say, ok, land };
    };
    const { say, ok, land } = conversation(name);
    return {
      name,
      trunk,
      imported,
      say,
      ok,
      land,
      elsewhere: conversation(`${name}, elsewhere`),
      /** Creates a branch with no revision prefix, which becomes the current one. Gives its path. */
      branch: async (user: string, words: string): Promise<string> =>
        (await ok(user, `branch-create --rev-flag none ${words}`)).result.branch,
      edit: (root: string, changed: Record<string, string | Buffer | null>, message = "Edit") =>
        repository.commit("alice", message, root, changed),
    };
  }
  return Object.assign(site, { project });
}

export function fenced(command: string, block: string) {
  return `${command}\n\`\`\`\`\n${block.replace(/\n?$/, "\n")}\`\`\`\``;
}
