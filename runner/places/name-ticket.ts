import type { Change } from "../../src/changes/change.ts";
import { composeLogMessage, foreignTicketLine, ticketLine } from "../../src/conventions/log-messages.ts";
import { ticketsIn } from "../../src/history/records.ts";
import { parseTicket, type Ticket } from "../../src/jobs/conversation.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";

/**
 * The change, with a message that names the ticket that it was made in. The line goes last, which leaves the first
 * line and FCM's record as they were.
 */
export function namingTicket(context: Context, project: Project, conversation: string | null, change: Change): Change {
  const ticket = parseTicket(conversation ?? "");
  if (!ticket || change.kind === "push") return change;
  const number = ticketNumberIn(context, project.name, ticket);
  const named = ticketsIn(composeLogMessage(change));
  if (number !== undefined && named.includes(number)) return change;
  // A branch belongs to every ticket in its first message, and this one's have been chosen.
  if (named.length > 0 && startsBranch(project, change)) return change;
  const added = number === undefined ? foreignTicketLine(ticket.tracker, ticket.number) : ticketLine(number);
  return { ...change, record: change.record + added };
}

function startsBranch({ history }: Project, change: Change): boolean {
  if (change.kind !== "edit" || !("to" in change.edit)) return false;
  const place = history.place(change.edit.to);
  return place?.kind === "branch" && place.path === change.edit.to;
}

/** A ticket's number, unless `#23` in the project's log messages means a ticket in another tracker. */
export function ticketNumberIn({ services }: Context, project: string, ticket: Ticket | undefined): number | undefined {
  const tracker = services.trackerOf(project)?.name ?? ticket?.tracker;
  return tracker?.toLowerCase() === ticket?.tracker.toLowerCase() ? ticket?.number : undefined;
}
