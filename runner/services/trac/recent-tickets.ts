import { z } from "zod";
import { resultOf, resultsByKey, type TracRpc, writeTime } from "./rpc.ts";
import { readHistories, type TicketHistory, ticketSchema } from "./tickets.ts";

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
