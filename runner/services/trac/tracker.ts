import { z } from "zod";
import { markedReply } from "../../../src/comments/reply-marker.ts";
import type { TracSettings } from "../../config/service-settings.ts";
import { ifAbsent } from "../connection.ts";
import type { Closing, Milestone, TicketEvent, TrackedTicket, Tracker, WikiPage } from "../tracker.ts";
import { type TracRpc, timeSchema } from "./rpc.ts";
import { changedTickets, changeSchema, type TracChange, type TracTicket, ticketSchema } from "./tickets.ts";

/** A date that is not set is given as 0. */
const dateSchema = timeSchema.optional().catch(undefined);
const milestoneSchema = z.object({ name: z.string(), due: dateSchema, completed: dateSchema });

export function tracTracker(rpc: TracRpc, site: string, settings: TracSettings): Tracker {
  const { url, projects, browser, repositories } = settings;
  const pageUrl = (kind: string, name: string): string =>
    `${url}/${kind}/${name.split("/").map(encodeURIComponent).join("/")}`;

  function ticketOf({ number, summary, status }: TracTicket): TrackedTicket {
    return { number, title: summary, closed: status === "closed", url: `${url}/ticket/${number}` };
  }

  async function read(numbers: readonly number[]): Promise<TracTicket[]> {
    return [...(await rpc.callForEach("ticket.get", [...new Set(numbers)], ticketSchema)).values()];
  }

  return {
    name: `trac:${site}`,
    service: "trac",
    projects,
    browserUrl: browser ? url : undefined,
    repositoryOf: (project: string): string | undefined =>
      browser && (projects?.includes(project) ?? true) ? (repositories[project] ?? "") : undefined,
    tickets: async (numbers): Promise<TrackedTicket[]> => (await read(numbers)).map(ticketOf),
    close: (closing): Promise<string | undefined> => closeTracTicket(rpc, settings, closing),

    async activity(since: number): Promise<TicketEvent[]> {
      const events = (await changedTickets(rpc, since)).flatMap(({ ticket, changes }): TicketEvent[] => [
        { ticket: ticketOf(ticket), kind: "opened", time: ticket.created, by: { name: ticket.reporter } },
        ...changes.flatMap((change) => {
          const kind = kindOf(change);
          return kind ? [{ ticket: ticketOf(ticket), kind, time: change.time, by: { name: change.author } }] : [];
        }),
      ]);
      return events.filter(({ time }) => time >= since);
    },

    async milestones(): Promise<Milestone[]> {
      const names = await rpc.call("ticket.milestone.getAll", [], z.array(z.string()));
      const milestones = await rpc.callForEach("ticket.milestone.get", names, milestoneSchema);
      return Array.from(milestones.values(), ({ name, due, completed }) => ({
        id: name,
        name,
        due,
        completed: completed !== undefined,
        url: pageUrl("milestone", name),
      }));
    },

    async ticketsIn({ id }: Milestone): Promise<TrackedTicket[]> {
      // A first "!", "~", "^" or "$" would be read as an operator, and has no escape, so the name's end is matched.
      const ending = id.replace(/^[!~^$]+/, "").replace(/[&|]/g, "\\$&");
      const numbers = await rpc.call("ticket.query", [`max=0&order=id&milestone$=${ending}`], z.array(z.number()));
      return (await read(numbers)).filter(({ milestone }) => milestone === id).map(ticketOf);
    },

    async wikiPage(name: string): Promise<WikiPage | undefined> {
      const text = await rpc.call("wiki.getPage", [name], z.string()).catch(ifAbsent);
      return text === undefined ? undefined : { url: pageUrl("wiki", name), text };
    },
  };
}

function kindOf({ field, before, after }: TracChange): TicketEvent["kind"] | undefined {
  if (field === "comment") return after !== "" && markedReply(after) === undefined ? "commented" : undefined;
  if (field !== "status") return undefined;
  return after === "closed" ? "closed" : before === "closed" ? "reopened" : undefined;
}

/** Each action's name, label, hint and inputs. An input is its name, its default and its choices. */
const actionsSchema = z.array(
  z.tuple([z.string(), z.unknown(), z.unknown(), z.array(z.tuple([z.string(), z.unknown()], z.unknown()))]),
);

/** Takes a workflow action on a ticket, and gives the status that leaves it in, unless that is `closed`. */
async function closeTracTicket(
  rpc: TracRpc,
  { username, notify }: TracSettings,
  { number, how, since, beforeSending }: Closing,
): Promise<string | undefined> {
  const action = how === true ? "resolve" : how;
  let ticket = await rpc.call("ticket.get", [number], ticketSchema);
  if (ticket.status !== "closed" && !(await hasActed())) {
    const inputs = action === "resolve" ? { action_resolve_resolve_resolution: "fixed" } : await defaultInputs();
    await beforeSending();
    ticket = await rpc.call("ticket.update", [number, "", { ...inputs, action }, notify], ticketSchema);
  }
  return ticket.status === "closed" ? undefined : ticket.status;

  /** An action need not close the ticket, so only its history shows that an earlier try took it. */
  async function hasActed(): Promise<boolean> {
    if (since === undefined) return false;
    const changes = await rpc.call("ticket.changeLog", [number], z.array(changeSchema));
    const from = rpc.connection.serverTime(since);
    return changes.some(({ author, field, time }) => author === username && field === "status" && time >= from);
  }

  async function defaultInputs(): Promise<Record<string, unknown>> {
    // If this fails, so will the action, and Trac then says why.
    const actions = await rpc.call("ticket.getActions", [number], actionsSchema).catch(() => []);
    const [, , , inputs = []] = actions.find(([name]) => name === action) ?? [];
    return Object.fromEntries(inputs.map(([name, value]) => [name, value]));
  }
}
