import { CommandError } from "../../src/command-error.ts";
import { paragraph, withNotes } from "../../src/document/document.ts";
import { plainLine } from "../../src/document/plain-text.ts";
import { type Answer, answerSchema, type Completion, failureAnswer, type Reply } from "../../src/jobs/completion.ts";
import { formatAddress, parseTicket } from "../../src/jobs/conversation.ts";
import type { Person } from "../../src/roles.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import { hideRunnerPaths, redactAnswer, redactDocument } from "../jobs/redact.ts";

/** Turns how a command ended into what the ledger stores, and decides who is told. */
export function completionOf(context: Context, known: Person | undefined, ending: Outcome | CommandError): Completion {
  const { job, access, redact, config } = context;
  function shown(answer: Answer): Answer {
    const assumptions = new Map(context.assumptions.map((each) => [plainLine(each), paragraph(each)]));
    const document = withNotes(answer.document, [...assumptions.values()]);
    return redactAnswer(access.visibility(), hideRunnerPaths(config.state_dir, { ...answer, document }));
  }
  const scheduled = job.request.sender.service === "schedule";

  if (ending instanceof CommandError) {
    const replies = job.request.replyTo.map((to): Reply => ({ to, audience: scheduled ? "everyone" : "sender" }));
    // A failure can quote a server, and a server can echo a password.
    const answer = shown(answerSchema.parse(JSON.parse(redact(JSON.stringify(failureAnswer(ending))))));
    return { person: known?.id, projects: access.revealedByFailure(job.request.line), answer, replies };
  }

  const { document, result, remember, dropPending, putPending, committed, privateDocument } = ending;
  const isNews = committed || putPending || dropPending || ending.queue || ending.reviews || job.request.verdictsOf;
  const replies = (ending.quiet ? [] : job.request.replyTo).map(
    (to): Reply => ({
      to,
      audience: isNews || scheduled ? "everyone" : "sender",
      document: privateDocument,
      supersedes: putPending && dropPending?.job,
    }),
  );
  const answer = shown({ document, result });
  return {
    person: known?.id,
    projects: access.revealed,
    answer,
    state: remember && { ...job.state, ...remember },
    dropPending: dropPending?.id,
    putPending,
    queue: ending.queue,
    reviews: ending.reviews,
    replies: [...replies, ...announcementsOf(context, { ...ending, document: answer.document })],
  };
}

/** A branch's tickets hear what happened to it, and so does a ticket whose pending change was confirmed elsewhere. */
function announcementsOf({ job, services, access }: Context, outcome: Outcome): Reply[] {
  const { announcements = [], committed, dropPending } = outcome;
  const home =
    committed && dropPending?.conversation !== job.request.conversation ? dropPending?.conversation : undefined;
  const notices = [
    ...announcements.flatMap(({ project, tickets, document }) => {
      const tracker = services.trackerOf(project);
      const fit = redactDocument(access.visibilityFor(project), document);
      return tracker ? tickets.map((number) => ({ ticket: `${tracker.name}#${number}`, document: fit })) : [];
    }),
    ...(home === undefined ? [] : [{ ticket: home, document: outcome.document }]),
  ];
  const told = new Set(job.request.replyTo.map(formatAddress));
  return notices.flatMap(({ ticket, document }): Reply[] => {
    const to = parseTicket(ticket)?.address;
    if (!to || !services.find(to.service) || told.has(formatAddress(to))) return [];
    told.add(formatAddress(to));
    return [{ to, audience: "everyone", document }];
  });
}
