import { tracCommands } from "../../../src/comments/trac-commands.ts";
import { formatAddress } from "../../../src/jobs/conversation.ts";
import type { Submission } from "../../../src/jobs/request.ts";
import type { TracSettings } from "../../config/service-settings.ts";
import { type PostedText, pollComments, refuseSubmission } from "../poll-comments.ts";
import type { Poller } from "../service.ts";
import type { TracRpc } from "./rpc.ts";
import { recentTickets, type TicketHistory } from "./tickets.ts";
import { mayVisitorsComment, VISITORS_CAN_FORGE } from "./visitors.ts";

const IN_DESCRIPTION =
  "Anyone can name someone else as a ticket's reporter, so a description does not prove who wrote it. Send the command as a comment.";

/** Trac's commit hooks copy a log message into a comment by the commit's author, who may not have written it. */
const FROM_COMMIT = /^(?:In \[[^\]\n]+\]:\s+\{\{\{\s*#!CommitTicketReference|\(In \[[^\]\n]+\]\))/;

/** Trac has no webhooks, so this is how its commands arrive. */
export function newComments(rpc: TracRpc, site: string, settings: TracSettings): Poller {
  function writingsOn({ ticket, changes }: TicketHistory): PostedText[] {
    const address = { service: "trac", place: `${site}#${ticket.number}` };

    function writing(part: "description" | "comment", time: number, name: string, text: string): PostedText {
      // A comment's number is used again if the comment is deleted. Its time is not.
      const key = `${formatAddress(address)}:${part}:${time}`;
      async function submission(): Promise<Submission | undefined> {
        const commands = tracCommands(text);
        if (commands.length === 0) return undefined;
        const sender = { service: "trac", name };
        const found = { key, sender, conversation: formatAddress(address), replyTo: [address], commands };
        if (part === "description") return refuseSubmission(found, IN_DESCRIPTION);
        const isOpen = await mayVisitorsComment(rpc, settings, ticket.number);
        return isOpen ? { ...found, sender: { ...sender, doubt: VISITORS_CAN_FORGE } } : found;
      }
      return { key, time, submission };
    }

    // An edited comment keeps its author's name, whoever edited it, and gains a row with the old text.
    const edited = new Set(changes.filter(({ field }) => /^_comment\d+$/.test(field)).map(({ time }) => time));
    // The comment on an attachment has no number.
    const comments = changes.filter(({ field, before, time }) => field === "comment" && before && !edited.has(time));
    const asOpened = !changes.some(({ field }) => field === "description" || field === "reporter");
    return [
      ...(asOpened ? [writing("description", ticket.created, ticket.reporter, ticket.description)] : []),
      ...comments
        .filter(({ after }) => !FROM_COMMIT.test(after))
        .map(({ time, author, after }) => writing("comment", time, author, after)),
    ];
  }

  const readRecent = recentTickets(rpc);
  return pollComments({
    name: `trac:${site}`,
    seconds: settings.poll_seconds,
    connection: rpc.connection,
    writtenSince: async (time, stop) => (await readRecent(time, stop)).flatMap(writingsOn),
  });
}
