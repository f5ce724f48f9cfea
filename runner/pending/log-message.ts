import type { Change } from "../../src/changes/change.ts";
import type { Proposal } from "../../src/changes/pending.ts";
import { CommandError } from "../../src/command-error.ts";
import { PROTECTED_OWNERS } from "../../src/conventions/branch-name.ts";
import { nameOf } from "../../src/conventions/paths.ts";
import { firstLine } from "../../src/document/wording.ts";
import { ownerOf, ticketsOf } from "../../src/history/branch-facts.ts";
import { readsAsRecord } from "../../src/history/records.ts";
import { parseTicket } from "../../src/jobs/conversation.ts";
import { fillTemplate } from "../../src/landing/message-template.ts";
import { mergedBranch, reviewProposal } from "../approvals/approvals.ts";
import { editorsOf } from "../approvals/manual-edits.ts";
import type { Context } from "../jobs/context.ts";
import { messageOf } from "../log.ts";
import { namingTicket } from "../places/name-ticket.ts";
import type { Project } from "../repositories/project.ts";
import { branchesWritten, rulesFor } from "../rules/rules.ts";

type About = NonNullable<Proposal["about"]>;

/** The facts for a `message` rule. They are fixed at the preview, so that the commit says what was shown. */
export async function findMessageFacts(
  context: Context,
  project: Project,
  proposal: Proposal,
): Promise<Proposal["about"]> {
  const { change, requester } = proposal;
  if (rulesFor(context, project, change)?.message === undefined) return undefined;
  const { history } = project;
  const source = mergedBranch(project, change)?.branch;
  const branch = (source ?? branchesWritten(project, change)[0])?.name ?? "";
  const owner = source && ownerOf(history, source);
  const isGroup = owner !== undefined && [...PROTECTED_OWNERS, "Share"].includes(owner);
  const author = (source && isGroup ? history.commit(source.created).author : owner) ?? editorsOf(proposal)[0];
  const [ticket] = ticketsBehind(context, project, proposal);
  const title = (await titleOf(context, project, ticket)) ?? (firstLine(change.message) || nameOf(branch));
  return { ticket, title, author: author ?? requester, branch };
}

/** The tickets that a change is for: its branch's, with the conversation's first, or else the conversation's own. */
function ticketsBehind({ services }: Context, project: Project, { change, conversation }: Proposal): number[] {
  const here = parseTicket(conversation);
  const own = here && here.tracker === services.trackerOf(project.name)?.name ? [here.number] : [];
  const source = mergedBranch(project, change)?.branch;
  const tickets = source?.project === project.path ? ticketsOf(project.history, source) : [];
  return tickets.length > 0 ? [...new Set([...own.filter((each) => tickets.includes(each)), ...tickets])] : own;
}

/** The change with its whole message, for a preview. The reviewers are not known until it lands. */
export function asPreviewed(context: Context, project: Project, { change, about, conversation }: Proposal): Change {
  const template = rulesFor(context, project, change)?.message;
  const headed = template === undefined || !about ? change : withHeading(change, template, about, "(its reviewers)");
  return namingTicket(context, project, conversation, headed);
}

/** The same, for the commit. */
export async function asCommitted(context: Context, project: Project, proposal: Proposal): Promise<Change> {
  return namingTicket(context, project, proposal.conversation, await withFinalHeading(context, project, proposal));
}

async function withFinalHeading(context: Context, project: Project, proposal: Proposal): Promise<Change> {
  const { change } = proposal;
  const template = rulesFor(context, project, change)?.message;
  const about = proposal.about ?? (await findMessageFacts(context, project, proposal));
  if (template === undefined || !about) return change;
  const review = template.includes("{reviewers}") ? await reviewProposal(context, project, proposal) : undefined;
  const reviewers = review?.approvals.filter(({ current }) => current).map(({ user }) => user);
  return withHeading(change, template, about, reviewers?.join(", ") || "nobody");
}

function withHeading(change: Change, template: string, about: About, reviewers: string): Change {
  const heading = fillTemplate(template, { ...about, ticket: about.ticket?.toString(), reviewers });
  const [first, ...rest] = change.message.split("\n");
  const isSaid = first?.trim() === about.title && template.includes("{title}");
  return { ...change, message: [heading, ...(isSaid ? rest : [change.message])].join("\n") };
}

async function titleOf({ services, log }: Context, { name }: Project, ticket?: number): Promise<string | undefined> {
  if (ticket === undefined) return undefined;
  try {
    return (await services.trackerOf(name)?.tickets([ticket]))?.[0]?.title;
  } catch (error) {
    log.warn(`Cannot read the title of ticket #${ticket}: ${messageOf(error)}`);
    return undefined;
  }
}

/** A person's words for a log message, refused if they could corrupt merge tracking. */
export function userMessage(typed: string | undefined): string {
  const message = (typed ?? "").toWellFormed().replace(/\r\n?/g, "\n").trim();
  if (readsAsRecord(message)) {
    throw new CommandError("usage", "FCM would read that message as the record of a merge. Reword it.");
  }
  if (/(?![\t\n])\p{Cc}/u.test(message)) {
    throw new CommandError("usage", "The message holds a control character, which a log message cannot. Remove it.");
  }
  return message;
}
