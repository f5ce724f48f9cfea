import type { Push } from "../../src/changes/change.ts";
import type { PushRequest } from "../../src/changes/push.ts";
import { CommandError } from "../../src/command-error.ts";
import { branchOfRef } from "../../src/conventions/git-names.ts";
import { formatLocation } from "../../src/conventions/paths.ts";
import { code, joinLines, line, link, paragraph } from "../../src/document/document.ts";
import { firstLine } from "../../src/document/wording.ts";
import type { Branch } from "../../src/history/branch.ts";
import { ticketsOf } from "../../src/history/branch-facts.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import type { PullRequests } from "../services/service.ts";
import type { Tracker } from "../services/tracker.ts";
import { gitSettingsOf } from "./open-remote.ts";
import { remoteUrl } from "./remote/route.ts";

type Planned = NonNullable<PushRequest["pullRequest"]>;

/** Where a branch's pull request would be opened, and the tickets that it would link to: the branch's, and this one. */
export async function planPullRequest(context: Context, project: Project, branch: Branch): Promise<Planned> {
  const { services, ticket, config } = context;
  const url = remoteUrl(config, gitSettingsOf(project));
  const repository = pullRequestsOf(context).repositoryAt(url, project.name);
  if (repository === undefined) {
    const cause = line`The bot cannot tell which GitHub repository ${code(url)} is.`;
    throw new CommandError("usage", line`${cause} Leave out ${code("--pull-request")}, and open it yourself.`);
  }
  const here = services.all.flatMap(({ trackers }) => trackers).find(({ name }) => name === ticket?.tracker);
  const tickets = [
    ...(await linksTo(services.trackerOf(project.name), ticketsOf(project.history, branch))),
    ...(await linksTo(here, ticket ? [ticket.number] : [])),
  ];
  return { repository, tickets: [...new Map(tickets.map((each) => [each.name, each])).values()] };
}

/** Opens the pull request, or finds the one that is open, and gives its address. */
export function openPullRequest(context: Context, push: Push, planned: Planned): Promise<string> {
  const { request, source, trunk, message } = push;
  const head = branchOfRef(request.ref);
  const links = planned.tickets.map(({ name, url }) => (url === undefined ? name : link(name, url)));
  const body = [
    paragraph(line`${context.person.id} carried this over from ${code(formatLocation(source))} in Subversion.`),
    ...(links.length > 0 ? [paragraph(line`It is for ${joinLines(links, ", ")}.`)] : []),
  ];
  const title = firstLine(message) || head;
  return pullRequestsOf(context).open({ repository: planned.repository, head, base: trunk, title, body });
}

function pullRequestsOf({ services }: Context): PullRequests {
  const found = services.all.find((service) => service.pullRequests)?.pullRequests;
  if (found) return found;
  const cause = line`A pull request needs GitHub, and the bot has no ${code("[github]")} table.`;
  throw new CommandError("usage", line`${cause} Leave out ${code("--pull-request")}, or ask an administrator.`);
}

/** A ticket that the tracker does not give is still named. */
async function linksTo(tracker: Tracker | undefined, numbers: number[]): Promise<Planned["tickets"]> {
  const known = numbers.length > 0 ? await tracker?.tickets(numbers).catch(() => undefined) : undefined;
  return numbers.map((number) => ({
    name: `${tracker?.name.replace(/^github:/, "") ?? "ticket "}#${number}`,
    url: known?.find((each) => each.number === number)?.url,
  }));
}
