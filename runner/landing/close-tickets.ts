import type { Intent } from "../../src/changes/pending.ts";
import { type Block, line, paragraph } from "../../src/document/document.ts";
import { ticketsOf } from "../../src/history/branch-facts.ts";
import { parseTicket } from "../../src/jobs/conversation.ts";
import { conversationOf } from "../../src/landing/queue.ts";
import type { Context } from "../jobs/context.ts";
import { messageOf } from "../log.ts";
import { revisionLink } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { rulesFor } from "../rules/rules.ts";

export interface ClosedTickets {
  closed: number[];
  /** About each ticket that is not closed. */
  notes: Block[];
}

/** Closes the tickets of a change that has landed, if the rules say so. It never fails: the commit stands regardless. */
export async function closeTickets(context: Context, project: Project, intent: Intent): Promise<ClosedTickets> {
  const { services, heldLease, job, log, redact } = context;
  const tickets: ClosedTickets = { closed: [], notes: [] };
  const how = rulesFor(context, project, intent.change)?.closeTicket;
  if (!how) return tickets;
  const tracker = services.trackerOf(project.name);
  // An earlier try at this job may have got as far as the tickets.
  const since = job.intent && intent.change.asOfDate;

  const newer = workLeftOut(project, intent);
  for (const number of ticketsFinishedBy(context, project, intent)) {
    if (newer !== undefined) {
      const cause = line`its branch has since reached ${revisionLink(project, newer)}, which did not land`;
      tickets.notes.push(paragraph(line`#${number} stays open, because ${cause}.`));
      continue;
    }
    try {
      if (!tracker) throw new Error(`The bot cannot tell whose ticket it is. Set projects.${project.name}.tracker.`);
      const status = await tracker.close({ number, how, since, beforeSending: heldLease.assertHeld });
      if (status === undefined) tickets.closed.push(number);
      else tickets.notes.push(paragraph(`#${number} is now ${status}.`));
    } catch (error) {
      const problem = redact(messageOf(error));
      log.warn(`Could not close #${number}: ${problem}`);
      tickets.notes.push(paragraph(line`The commit stands, but #${number} could not be closed. ${problem}`));
    }
  }
  return tickets;
}

/** The newest commit to a merged branch, if it came after the preview. */
function workLeftOut({ history }: Project, { change }: Intent): number | undefined {
  if (change.kind !== "merge") return undefined;
  const { path, revision } = change.source;
  return history.branchAt(path, revision)?.revisions.findLast((each) => each > revision);
}

/** The branch's own tickets or, if it has none, the ticket that the change was made in. A partial merge closes none. */
function ticketsFinishedBy(
  { services, access, ticket }: Context,
  project: Project,
  { change, pending }: Intent,
): number[] {
  const conversation = pending?.conversation ?? "";
  const home = pending && conversation === conversationOf(pending.id) ? ticket : parseTicket(conversation);
  const isOurs = home?.tracker.toLowerCase() === services.trackerOf(project.name)?.name.toLowerCase();
  const fallback = home && isOurs ? [home.number] : [];
  if (change.kind === "patch") return fallback;
  if (change.kind !== "merge" || change.request.mode !== "automatic") return [];

  const { history } = project;
  const source = history.branchAt(change.source.path, change.source.revision);
  const isWhole = change.available.every((revision) => revision <= change.source.revision);
  const isFromParent = history.branchAt(change.target.path, change.asOf)?.parent?.branch === source;
  // A ticket's number means something only in the tracker of its branch's own project.
  const isLocal = access.projectsUnder(project, change.source.path)[0]?.name === project.name;
  if (source?.kind !== "branch" || !isWhole || isFromParent || !isLocal || change.request.recordOnly) return [];
  const own = ticketsOf(history, source);
  return own.length > 0 ? own : fallback;
}
