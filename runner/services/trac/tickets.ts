import { z } from "zod";
import { resultOf, resultsByKey, type TracRpc, timeSchema, writeTime } from "./rpc.ts";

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

type ReadRecent = (since: number, signal: AbortSignal) => Promise<TicketHistory[]>;

/** Like `changedTickets`, for polling: it takes one request if no ticket has changed since it was last asked. */
export function recentTickets(rpc: TracRpc): ReadRecent {
  let known = new Map<number, TicketHistory>();
  return async (since, signal) => {
    // The list has only numbers, so the same request asks for the revisions of those that it had last time.
    const numbers = [...known.keys()];
    const list = { method: "ticket.getRecentChanges", params: [writeTime(since)] };
    const gets = numbers.map((number) => ({ method: "ticket.get", params: [number] }));
    const [listed = {}, ...outcomes] = await rpc.callAll([list, ...gets], signal);
    const recent = resultOf(listed, z.array(z.number()));
    const current = resultsByKey(numbers, outcomes, ticketSchema);

    const histories = new Map<number, TicketHistory>();
    for (const number of recent) {
      const [history, revision] = [known.get(number), current.get(number)?.revision];
      if (revision !== undefined && history?.ticket.revision === revision) histories.set(number, history);
    }
    const changed = recent.filter((number) => !histories.has(number));
    for (const history of await readHistories(rpc, changed, signal)) histories.set(history.ticket.number, history);
    known = histories;
    return [...histories.values()];
  };
}
