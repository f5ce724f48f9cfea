import { redmineCommands } from "../../../src/comments/redmine-commands.ts";
import { formatAddress } from "../../../src/jobs/conversation.ts";
import type { Submission } from "../../../src/jobs/request.ts";
import { SECOND } from "../../../src/time.ts";
import type { RedmineSettings } from "../../config/service-settings.ts";
import { type PostedText, pollComments, refuseSubmission } from "../poll-comments.ts";
import type { Poller } from "../service.ts";
import type { RedmineApi } from "./api.ts";
import { type Account, type IssueHistory, type Journal, recentIssues } from "./issues.ts";
import type { FindMarkup } from "./markup.ts";
import type { FindSender } from "./senders.ts";

const IN_DESCRIPTION =
  "Whoever copies an issue becomes the author of its description, so that does not prove who wrote it. Send the command as a comment, in a note.";

const ON_DUPLICATE =
  "Closing an issue copies its note to each duplicate, so this one may have been written for another issue. Send the command in a note that leaves the status alone.";

/** Redmine has no webhooks, so this is how its commands arrive. */
export function newNotes(
  api: RedmineApi,
  site: string,
  settings: RedmineSettings,
  { findSender, findMarkup }: { findSender: FindSender; findMarkup: FindMarkup },
): Poller {
  function writingsOn(issue: IssueHistory): PostedText[] {
    const { id, author, description, created_on, journals } = issue;
    const address = { service: "redmine", place: `${site}#${id}` };

    function writing(
      part: string,
      stamp: number,
      account: Account | undefined,
      text: string,
      refusal?: string,
    ): PostedText {
      // Keyed by the server, so that an issue which two `[redmine]` tables both see runs once.
      const key = `redmine:${settings.url}#${id}:${part}`;
      async function submission(): Promise<Submission | undefined> {
        if (!account || text === "") return undefined;
        const commands = redmineCommands(text, await findMarkup(id));
        if (commands.length === 0) return undefined;
        const sender = { service: "redmine", ...(await findSender(account)) };
        const found = { key, sender, conversation: formatAddress(address), replyTo: [address], commands };
        return refusal === undefined ? found : refuseSubmission(found, refusal);
      }
      // A stamp has whole seconds. Taking its end keeps a note from just after the first start.
      return { key, time: stamp + SECOND - 1, submission };
    }

    const asOpened = !journals.some(({ details }) => details.some(({ name }) => name === "description"));
    const unedited = journals.filter((journal) => (journal.updated_on ?? 0) <= journal.created_on);
    // A reply would show everyone what a private note said.
    const notes = unedited.filter((journal) => !journal.private_notes);
    return [
      ...(asOpened ? [writing("description", created_on, author, description, IN_DESCRIPTION)] : []),
      ...notes
        .sort((a, b) => a.id - b.id)
        .map((note) =>
          writing(
            `note-${note.id}`,
            note.created_on,
            note.user,
            note.notes,
            mayBeCopy(note, issue) ? ON_DUPLICATE : undefined,
          ),
        ),
    ];
  }

  const readRecent = recentIssues(api, settings.identifier);
  return pollComments({
    name: `redmine:${site}`,
    seconds: settings.poll_seconds,
    connection: api.connection,
    writtenSince: async (time, stop) => (await readRecent(time, stop)).flatMap(writingsOn),
  });
}

/** A copy has no mark of its own. It changes the status of an issue that is a duplicate, or that was one. */
function mayBeCopy(note: Journal, { id, relations, journals }: IssueHistory): boolean {
  const changes = ({ details }: Journal, field: string): boolean => details.some(({ name }) => name === field);
  return (
    changes(note, "status_id") &&
    (relations.some(({ issue_id, relation_type }) => issue_id === id && relation_type === "duplicates") ||
      journals.some((journal) => changes(journal, "duplicates")))
  );
}
