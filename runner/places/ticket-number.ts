import type { Ticket } from "../../src/jobs/address.ts";
import type { Context } from "../jobs/context.ts";

/** A ticket's number, unless `#23` in the project's log messages means a ticket in another tracker. */
export function ticketNumberIn({ services }: Context, project: string, ticket: Ticket | undefined): number | undefined {
  const tracker = services.trackerOf(project)?.name ?? ticket?.tracker;
  return tracker?.toLowerCase() === ticket?.tracker.toLowerCase() ? ticket?.number : undefined;
}
