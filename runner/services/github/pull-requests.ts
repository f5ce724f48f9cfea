import { z } from "zod";
import { renderMarkdown } from "../../../src/markup/markdown.ts";
import { readAnswer } from "../connection.ts";
import type { NewPullRequest, PullRequests } from "../service.ts";
import type { GitHubClient } from "./client.ts";

const pullRequestSchema = z.object({ html_url: z.url({ protocol: /^https?$/ }) });

/** `repos` gives the projects of each configured repository, by its name in lower case. */
export function githubPullRequests(
  client: GitHubClient,
  apiUrl: string,
  repos: ReadonlyMap<string, readonly string[]>,
): PullRequests {
  const home = new URL(apiUrl).hostname.replace(/^api\./, "");

  async function findOpen({ repository, head, base }: NewPullRequest): Promise<string | undefined> {
    const query = { head: `${repository.split("/")[0]}:${head}`, base, state: "open" };
    return (await client.list(repository, "/pulls", pullRequestSchema, query))[0]?.html_url;
  }

  return {
    repositoryAt(remote: string, project: string): string | undefined {
      const [, host = "", path = remote] = /^(?:\w+:\/\/)?(?:[^/@]*@)?([^/:]*)(?::\d+\/|[:/])(.*)$/.exec(remote) ?? [];
      const [, named] = /(?:^|\/)([\w.-]+\/[\w.-]+?)(?:\.git)?\/?$/.exec(path) ?? [];
      const isHome = host.toLowerCase().replace(/^(ssh|www)\./, "") === home;
      if (named !== undefined && (isHome || repos.has(named.toLowerCase()))) return named;
      // A folder on the runner can only be a mirror, of the project's own repository.
      const own = [...repos].filter(([, projects]) => projects.includes(project));
      return (isHome || host === "") && own.length === 1 ? own[0]?.[0] : undefined;
    },

    // GitHub refuses a second open one for the same branches, so a repeat cannot make two.
    async open(wanted: NewPullRequest): Promise<string> {
      const { repository, head, base, title, body } = wanted;
      try {
        const answer = await client.post(repository, "/pulls", {
          head,
          base,
          title,
          body: renderMarkdown(body, undefined),
        });
        return readAnswer("GitHub", pullRequestSchema, answer).html_url;
      } catch (error) {
        const found = await findOpen(wanted).catch(() => undefined);
        if (found === undefined) throw error;
        return found;
      }
    },
  };
}
