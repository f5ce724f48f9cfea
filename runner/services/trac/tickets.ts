import { z } from "zod";
import { type TracRpc, timeSchema, writeTime } from "./rpc.ts";

const text = z
  .string()
  .nullish()
  .transform((value) => value ?? "");

/** The microsecond of a ticket's last change. An old plugin gives none, or a time that two changes can share. */
const revision = z.string().regex(/^\d+$/).optional().catch(undefined);

export const ticketSchema = z
  .tuple([
    z.number(),
    timeSchema,
    timeSchema,
    z.object({ summary: text, reporter: text, description: text, status: text, milestone: text, _ts: revision }),
  ])
  .transform(([number, created, , { _ts, ...fields }]) => ({ number, created, revision: _ts, ...fields }));
export type TracTicket = z.infer<typeof ticketSchema>;

/** A custom field's values may be of any type, and none of them is used. */
const value = z.string().catch("");

/** One row of a ticket's history. For a comment, `before` is its number and `after` is its text. */
export const changeSchema = z
  .tuple([timeSchema, text, z.string(), value, value], z.unknown())
  .transform(([time, author, field, before, after]) => ({ time, author, field, before, after }));
export type TracChange = z.infer<typeof changeSchema>;

export interface TicketHistory {
  ticket: TracTicket;
  changes: TracChange[];
}

/** Each ticket that has changed since a time, with all of its history. */
export async function changedTickets(rpc: TracRpc, since: number, signal?: AbortSignal): Promise<TicketHistory[]> {
  const numbers = await rpc.call("ticket.getRecentChanges", [writeTime(since)], z.array(z.number()), signal);
  return readHistories(rpc, numbers, signal);
}

export async function readHistories(
  rpc: TracRpc,
  numbers: readonly number[],
  signal?: AbortSignal,
): Promise<TicketHistory[]> {
  // In this order, an edit that is made between the two calls shows in the history.
  const tickets = await rpc.callForEach("ticket.get", numbers, ticketSchema, signal);
  const histories = await rpc.callForEach("ticket.changeLog", numbers, z.array(changeSchema), signal);
  return [...histories].flatMap(([number, changes]) => {
    const ticket = tickets.get(number);
    return ticket ? [{ ticket, changes }] : [];
  });
}
