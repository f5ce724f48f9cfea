import { z } from "zod";
import type { Address } from "../../../src/jobs/conversation.ts";
import type { Sender } from "../../../src/jobs/request.ts";
import { renderMarkdown } from "../../../src/markup/markdown.ts";
import type { UserSettings } from "../../config/schema.ts";
import { ifAbsent, readAnswer } from "../connection.ts";
import {
  type Finding,
  type NewPullRequest,
  type PullRequests,
  runDiagnostics,
  type Service,
  type ServiceSetup,
  warning,
} from "../service.ts";
import { GitHubClient } from "./client.ts";
import { missedComments } from "./missed-comments.ts";
import { issueAt, Threads } from "./threads.ts";
import { githubTracker } from "./tracker.ts";

export function createGitHub(setup: ServiceSetup): Service | undefined {
  const settings = setup.config.github;
  if (!settings) return undefined;
  const client = new GitHubClient(settings, setup.env);
  const threads = new Threads(client, setup);
  const repos = new Map(Object.entries(settings.repos).map(([name, projects]) => [name.toLowerCase(), projects]));

  return {
    name: "github",
    hasPrivateReplies: false,
    trackers: [...repos].map(([repository, projects]) => githubTracker(client, settings.api_url, repository, projects)),
    pollers: [...repos.keys()].map((repository) => missedComments(client, repository, settings.poll_seconds)),
    pullRequests: githubPullRequests(client, settings.api_url, repos),
    accountsOf: (_id: string, user: UserSettings): string[] => (user.github ? [user.github.replace(/^@/, "")] : []),
    isSender: (account: string, sender: Sender): boolean =>
      /^\d+$/.test(account) ? account === sender.id : account.toLowerCase() === sender.name.toLowerCase(),
    projectsAt: (place: string): string[] | undefined =>
      repos.size === 0 ? undefined : (repos.get(place.replace(/#.*/, "")) ?? []),
    checkDestination: (place: string): string | undefined =>
      issueAt(place) ? undefined : 'write a GitHub ticket as in "github:example/um#1".',
    pickedUp: (address: Address): void => threads.react(address, "eyes"),
    whyNoReply: (address: Address): Promise<string | undefined> => threads.whyNoReply(address),
    post: (reply, heldLease): Promise<void> => threads.post(reply, heldLease),

    async diagnose(): Promise<Finding[]> {
      if (repos.size > 0) return (await Promise.all(repos.keys().map((name) => diagnose(client, name)))).flat();
      const gap = "any repository that sends webhooks reaches every project, and a lost webhook is never made up for";
      return runDiagnostics("GitHub", () => warning(`github.repos is empty, so ${gap}. List the repositories there.`));
    },
  };
}

function diagnose(client: GitHubClient, repository: string): Promise<Finding[]> {
  const grant = "Give the token or the App the permission Issues: read and write on it.";
  return runDiagnostics(
    `GitHub ${repository}`,
    async () => {
      const issues = await client.get(repository, "/issues?per_page=1", z.array(z.unknown())).catch(ifAbsent);
      if (!issues) throw new Error(`Its issues cannot be read. Check its name in github.repos. ${grant}`);
      return `Its issues can be read, with ${client.isApp ? "the App" : "GITHUB_TOKEN"}.`;
    },
    async () => {
      if (!client.isApp)
        return "Whether a token may write shows only at its first reply. To try it, comment /fcm help.";
      const { permissions } = await client.installation(repository);
      if (permissions.issues !== "write") throw new Error(`The App may not reply. ${grant}`);
      return `The App may reply on issues${permissions.pull_requests === "write" ? " and" : ", but not on"} pull requests.`;
    },
    async () => {
      const { full_name: name } = await client.get(repository, "", z.object({ full_name: z.string() }));
      if (name.toLowerCase() === repository) return "Its name is up to date.";
      throw new Error(`It is now ${name}, and its webhooks reach no project. Rename it in github.repos.`);
    },
  );
}

const pullRequestSchema = z.object({ html_url: z.url({ protocol: /^https?$/ }) });

/** `repos` gives the projects of each configured repository, by its name in lower case. */
function githubPullRequests(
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
