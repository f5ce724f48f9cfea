import { tracCommands } from "../../../src/comments/trac-commands.ts";
import { formatAddress } from "../../../src/jobs/address.ts";
import type { Submission } from "../../../src/jobs/request.ts";
import type { TracSettings } from "../../config/service-settings.ts";
import { pollComments, type Writing } from "../poll-comments.ts";
import type { Poller } from "../service.ts";
import type { TracRpc } from "./rpc.ts";
import { changedTickets, type TicketHistory } from "./tickets.ts";
import { mayVisitorsWrite, visitorsDoubt } from "./visitors.ts";

/** Trac has no webhooks, so this is how its commands arrive. */
export function newComments(rpc: TracRpc, site: string, { url, poll_seconds }: TracSettings): Poller {
  function writingsOn({ ticket, changes }: TicketHistory): Writing[] {
    const address = { service: "trac", place: `${site}#${ticket.number}` };

    function writing(form: number | "new", time: number, name: string, text: string): Writing {
      // A comment's number is used again if the comment is deleted. Its time is not.
      const key = `${formatAddress(address)}:${form === "new" ? "description" : "comment"}:${time}`;
      async function submission(): Promise<Submission | undefined> {
        const commands = tracCommands(text);
        if (commands.length === 0) return undefined;
        const doubt = (await mayVisitorsWrite(rpc.connection, url, form)) ? visitorsDoubt(form) : undefined;
        const sender = { service: "trac", name, doubt };
        return { key, sender, conversation: formatAddress(address), replyTo: [address], commands };
      }
      return { key, time, submission };
    }

    // An edited comment keeps its author's name, whoever edited it, and gains a row with the old text.
    const edited = new Set(changes.filter(({ field }) => /^_comment\d+$/.test(field)).map(({ time }) => time));
    // The comment on an attachment has no number.
    const comments = changes.filter(({ field, before, time }) => field === "comment" && before && !edited.has(time));
    const asOpened = !changes.some(({ field }) => field === "description" || field === "reporter");
    return [
      ...(asOpened ? [writing("new", ticket.created, ticket.reporter, ticket.description)] : []),
      ...comments.map(({ time, author, after }) => writing(ticket.number, time, author, after)),
    ];
  }

  return pollComments({
    name: `trac:${site}`,
    seconds: poll_seconds,
    connection: rpc.connection,
    writtenSince: async (time, stop) => (await changedTickets(rpc, time, stop)).flatMap(writingsOn),
  });
}
