import pLimit from "p-limit";
import { z } from "zod";
import { markedReply } from "../../../src/comments/reply-marker.ts";
import type { RedmineSettings } from "../../config/service-settings.ts";
import { ifAbsent } from "../connection.ts";
import type { Closing, Milestone, TicketEvent, TrackedTicket, Tracker, WikiPage } from "../tracker.ts";
import type { RedmineApi } from "./api.ts";
import { type Account, changedIssues, type Issue, issueSchema, type Journal } from "./issues.ts";
import type { FindSender } from "./senders.ts";

const IDS_PER_REQUEST = 100;

const versionsSchema = z.object({
  versions: z.array(z.object({ id: z.number(), name: z.string(), status: z.string(), due_date: z.string().nullish() })),
});
const wikiPageSchema = z.object({ wiki_page: z.object({ title: z.string(), text: z.string() }) });

export function redmineTracker(
  api: RedmineApi,
  site: string,
  settings: RedmineSettings,
  findSender: FindSender,
): Tracker {
  const { url, identifier, projects } = settings;
  const summaryOf = ({ id, subject }: Issue): TicketEvent["ticket"] => ({
    number: id,
    title: subject,
    url: `${url}/issues/${id}`,
  });

  async function closedStatuses(): Promise<Set<number>> {
    const { issue_statuses: statuses } = await api.get("/issue_statuses", statusesSchema);
    return new Set(statuses.filter(({ is_closed }) => is_closed).map(({ id }) => id));
  }

  async function ticketsWhere(filters: Record<string, string>[]): Promise<TrackedTicket[]> {
    const closed = await closedStatuses();
    const lists = await pLimit(4).map(filters, (filter) =>
      api.list("issues", issueSchema, { ...filter, status_id: "*", sort: "id" }),
    );
    return lists.flat().map((issue) => ({ ...summaryOf(issue), closed: closed.has(issue.status.id) }));
  }

  /** The paths of the Redmine projects that are watched. */
  async function projectPaths(): Promise<string[]> {
    const watched = identifier
      ? [{ identifier }]
      : await api.list("projects", z.object({ identifier: z.string() }), {});
    return watched.map((project) => `/projects/${encodeURIComponent(project.identifier)}`);
  }

  return {
    name: `redmine:${site}`,
    service: "redmine",
    projects,
    close: (closing): Promise<string | undefined> => closeRedmineIssue(api, closing),

    tickets(numbers: readonly number[]): Promise<TrackedTicket[]> {
      const batches = Map.groupBy(new Set(numbers), (_, index) => Math.floor(index / IDS_PER_REQUEST));
      return ticketsWhere(Array.from(batches.values(), (batch) => ({ issue_id: batch.join(",") })));
    },

    async activity(since: number): Promise<TicketEvent[]> {
      const [closed, issues] = await Promise.all([closedStatuses(), changedIssues(api, identifier, since)]);
      const entries = issues.flatMap((issue) => [
        { issue, kind: "opened" as const, time: issue.created_on, account: issue.author },
        ...issue.journals.flatMap((journal) =>
          kindsOf(journal, closed).map((kind) => ({ issue, kind, time: journal.created_on, account: journal.user })),
        ),
      ]);
      const senders = new Map<Account["id"], TicketEvent["by"]>();
      const events: TicketEvent[] = [];
      for (const { issue, kind, time, account } of entries) {
        if (!account || time < since) continue;
        const by = senders.get(account.id) ?? (await findSender(account));
        senders.set(account.id, by);
        events.push({ ticket: summaryOf(issue), kind, time, by });
      }
      return events;
    },

    async milestones(): Promise<Milestone[]> {
      const lists = await pLimit(4).map(await projectPaths(), (path) =>
        api.get(`${path}/versions`, versionsSchema).catch(ifAbsent),
      );
      // Projects can share a version.
      const versions = new Map(lists.flatMap((list) => list?.versions ?? []).map((version) => [version.id, version]));
      return Array.from(versions.values(), ({ id, name, status, due_date }) => ({
        id: String(id),
        name,
        due: due_date ? Date.parse(due_date) : undefined,
        completed: status === "closed",
        url: `${url}/versions/${id}`,
      }));
    },

    ticketsIn: ({ id }: Milestone): Promise<TrackedTicket[]> => ticketsWhere([{ fixed_version_id: id }]),

    async wikiPage(name: string): Promise<WikiPage | undefined> {
      // Redmine makes a title in the same way.
      const title = encodeURIComponent(name.replace(/\s+/g, "_").replace(/[,./?;|:]/g, ""));
      for (const path of title === "" ? [] : await projectPaths()) {
        const page = wikiPageSchema.safeParse(await api.get(`${path}/wiki/${title}`, z.unknown()).catch(ifAbsent)).data
          ?.wiki_page;
        if (page) return { url: `${url}${path}/wiki/${encodeURIComponent(page.title)}`, text: page.text };
      }
      return undefined;
    },
  };
}

function kindsOf({ notes, private_notes, details }: Journal, closed: Set<number>): TicketEvent["kind"][] {
  const status = details.find(({ property, name }) => property === "attr" && name === "status_id");
  const [wasClosed, isClosed] = [status?.old_value, status?.new_value].map((id) => closed.has(Number(id)));
  const kinds: TicketEvent["kind"][] =
    notes !== "" && !private_notes && markedReply(notes) === undefined ? ["commented"] : [];
  return wasClosed === isClosed ? kinds : [...kinds, isClosed ? "closed" : "reopened"];
}

const statusesSchema = z.object({
  issue_statuses: z.array(z.object({ id: z.number(), name: z.string(), is_closed: z.boolean().default(false) })),
});

/** Gives an issue the named status, or the first closed one. Gives that status's name, unless it is a closed one. */
async function closeRedmineIssue(
  api: RedmineApi,
  { number, how, beforeSending }: Closing,
): Promise<string | undefined> {
  const { issue_statuses: statuses } = await api.get("/issue_statuses", statusesSchema);
  const wanted = statuses.find(({ name, is_closed }) =>
    how === true ? is_closed : name.toLowerCase() === how.toLowerCase(),
  );
  if (!wanted) {
    const names = statuses.map(({ name }) => name).join(", ");
    throw new Error(`Redmine has no ${how === true ? "closed status" : `status "${how}"`}. It has ${names}.`);
  }
  const statusNow = async (): Promise<number> =>
    (await api.get(`/issues/${number}`, z.object({ issue: issueSchema }))).issue.status.id;

  const before = await statusNow();
  if (statuses.some(({ id, is_closed }) => id === before && is_closed)) return undefined;
  if (before !== wanted.id) {
    await beforeSending();
    await api.put(`/issues/${number}`, { issue: { status_id: wanted.id } });
    // Redmine ignores a change that is not allowed, and reports success.
    if ((await statusNow()) !== wanted.id) {
      const advice = "The bot's role needs Edit issues and that step in the workflow, and nothing may block the issue.";
      throw new Error(`Redmine did not set the status ${wanted.name}. ${advice}`);
    }
  }
  return wanted.is_closed ? undefined : wanted.name;
}
