import pLimit from "p-limit";
import { z } from "zod";
import { markedReply } from "../../../src/comments/reply-marker.ts";
import { githubUserSchema } from "../../../src/jobs/github-submission.ts";
import { ifAbsent } from "../connection.ts";
import type { Closing, Milestone, TicketEvent, TrackedTicket, Tracker, WikiPage } from "../tracker.ts";
import type { GitHubClient } from "./client.ts";
import { commentSchema, formatTime, type Issue, issueNumberOf, issueSchema, timeSchema } from "./payloads.ts";

/** So few tickets are quicker to ask for one by one than to find in the list of them all. */
const FEW_TICKETS = 30;

const eventSchema = z.object({
  event: z.string(),
  created_at: timeSchema,
  actor: githubUserSchema.nullish(),
  issue: issueSchema.nullish(),
});

const milestoneSchema = z.object({
  number: z.number(),
  title: z.string(),
  state: z.string().default("open"),
  due_on: timeSchema.nullish(),
});

export function githubTracker(client: GitHubClient, apiUrl: string, repository: string, projects: string[]): Tracker {
  const home = `${new URL(apiUrl).origin.replace("://api.", "://")}/${repository}`;

  function ticketOf({ number, title, state, html_url }: Issue): TrackedTicket {
    return { number, title, closed: state === "closed", url: html_url ?? `${home}/issues/${number}` };
  }

  async function tickets(numbers: readonly number[]): Promise<TrackedTicket[]> {
    const wanted = new Set(numbers);
    const unseen = new Set(numbers);
    function enough(page: Issue[]): boolean {
      for (const { number } of page) unseen.delete(number);
      return unseen.size <= FEW_TICKETS;
    }
    const listed = enough([])
      ? []
      : await client.list(repository, "/issues", issueSchema, { state: "all" }, { enough });
    // If the list ran out first, then the rest do not exist.
    const rest = await pLimit(6).map(enough([]) ? unseen : [], (number) =>
      // A transferred issue answers with its new number, but log messages know it by the old one.
      client.get(repository, `/issues/${number}`, issueSchema).then((issue) => ({ ...issue, number }), ifAbsent),
    );
    return [...listed, ...rest].flatMap((issue) => (issue && wanted.has(issue.number) ? ticketOf(issue) : []));
  }

  async function activity(since: number): Promise<TicketEvent[]> {
    const query = { since: formatTime(since) };
    const [issues, comments, changes] = await Promise.all([
      client.list(repository, "/issues", issueSchema, { ...query, state: "all" }),
      client.list(repository, "/issues/comments", commentSchema, query),
      client.list(
        repository,
        "/issues/events",
        eventSchema,
        {},
        { enough: (page) => page.some(({ created_at }) => created_at < since) },
      ),
    ]);
    const byNumber = new Map(issues.map((issue) => [issue.number, issue]));
    function eventOf(
      kind: TicketEvent["kind"],
      issue: Issue | null | undefined,
      time: number,
      user: Issue["user"],
    ): TicketEvent[] {
      if (!issue || time < since) return [];
      return [{ ticket: ticketOf(issue), kind, time, by: { name: user?.login ?? "ghost", id: user?.id?.toString() } }];
    }
    return [
      ...issues.flatMap((issue) => eventOf("opened", issue, issue.created_at, issue.user)),
      ...comments
        .filter(({ body }) => markedReply(body ?? "") === undefined)
        .flatMap((comment) =>
          eventOf("commented", byNumber.get(issueNumberOf(comment)), comment.created_at, comment.user),
        ),
      ...changes.flatMap(({ event, issue, created_at, actor }) =>
        event === "closed" || event === "reopened" ? eventOf(event, issue, created_at, actor) : [],
      ),
    ];
  }

  return {
    name: `github:${repository}`,
    service: "github",
    projects,
    tickets,
    activity,
    async close({ number, beforeSending }: Closing): Promise<undefined> {
      const path = `/issues/${number}`;
      if ((await client.get(repository, path, issueSchema)).state === "closed") return;
      await client.patch(repository, path, { state: "closed", state_reason: "completed" }, beforeSending);
    },
    async milestones(): Promise<Milestone[]> {
      const milestones = await client.list(repository, "/milestones", milestoneSchema, { state: "all" });
      return milestones.map(({ number, title, state, due_on }) => ({
        id: String(number),
        name: title,
        due: due_on ?? undefined,
        completed: state === "closed",
        url: `${home}/milestone/${number}`,
      }));
    },
    async ticketsIn({ id }: Milestone): Promise<TrackedTicket[]> {
      return (await client.list(repository, "/issues", issueSchema, { milestone: id, state: "all" })).map(ticketOf);
    },
    // GitHub has no API for a wiki's pages, so this can only link to where one would be.
    async wikiPage(name: string): Promise<WikiPage | undefined> {
      const { has_wiki } = await client.get(repository, "", z.object({ has_wiki: z.boolean().default(true) }));
      return has_wiki ? { url: `${home}/wiki/${encodeURIComponent(name.replaceAll(" ", "-"))}` } : undefined;
    },
  };
}
