import { Octokit } from "@octokit/core";
import { paginateRest } from "@octokit/plugin-paginate-rest";
import { replyMarker } from "../../../src/comments/reply-marker.ts";
import type { Sender } from "../../../src/jobs/request.ts";
import type { ReplyLease } from "../../../src/jobs/runner-protocol.ts";
import { paragraph } from "../../../src/reply/document.ts";
import { renderMarkdown } from "../../../src/reply/markdown.ts";
import { shorten } from "../../../src/reply/shorten.ts";
import type { UserSettings } from "../../config/schema.ts";
import type { Hold } from "../../leases.ts";
import type { Finding, Service, ServiceSetup } from "../service.ts";

const COMMENT_CHARACTERS = 65_000;
const TICKET = /^([\w.-]+)\/([\w.-]+)#(\d+)$/;

export function createGitHub({ config, env }: ServiceSetup): Service | undefined {
  const settings = config.github;
  if (!settings) return undefined;
  const octokit = new (Octokit.plugin(paginateRest))({ auth: env.GITHUB_TOKEN, baseUrl: settings.api_url });
  const repos = new Map(Object.entries(settings.repos).map(([name, projects]) => [name.toLowerCase(), projects]));

  return {
    name: "github",
    hasPrivateReplies: false,
    trackers: [],
    pollers: [],
    accountsOf: (_id: string, user: UserSettings): string[] => (user.github ? [user.github] : []),
    isSender: (account: string, sender: Sender): boolean =>
      /^\d+$/.test(account) ? account === sender.id : account.toLowerCase() === sender.name.toLowerCase(),
    projectsAt: (place: string): string[] | undefined =>
      repos.size === 0 ? undefined : (repos.get(place.replace(/#.*/, "")) ?? []),
    checkDestination: (place: string): string | undefined =>
      TICKET.test(place) ? undefined : 'write a GitHub ticket as in "github:example/um#1".',

    async post(reply: ReplyLease, hold: Hold): Promise<void> {
      const [, owner = "", repo = "", number] = TICKET.exec(reply.to.place) ?? [];
      const issue = { owner, repo, issue_number: Number(number) };
      const marker = `<!-- ${replyMarker(reply.id)} -->`;
      if (reply.tries > 1) {
        const comments = await octokit.paginate("GET /repos/{owner}/{repo}/issues/{issue_number}/comments", issue);
        if (comments.some((comment) => comment.body?.includes(marker))) return;
      }
      const document = shorten(
        reply.document,
        paragraph("The rest is too long for a comment."),
        (candidate) => renderMarkdown(candidate, config.public_url).length <= COMMENT_CHARACTERS,
      );
      await hold.assertHeld();
      const body = `${renderMarkdown(document, config.public_url)}\n\n${marker}`;
      await octokit.request("POST /repos/{owner}/{repo}/issues/{issue_number}/comments", { ...issue, body });
    },

    async diagnose(): Promise<Finding[]> {
      const { data } = await octokit.request("GET /user");
      return [{ subject: "GitHub", status: "ok", detail: `signed in as ${data.login}` }];
    },
  };
}
