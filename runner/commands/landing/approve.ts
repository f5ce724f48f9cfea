import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { code, type Line, line, next, paragraph } from "../../../src/document/document.ts";
import { type Branch, type BranchAt, lastChanged, locationOf } from "../../../src/history/branch.ts";
import type { ReviewEvent } from "../../../src/landing/reviews.ts";
import {
  baseOf,
  type Facts,
  mergedBranch,
  type Review,
  reviewBranch,
  reviewProposal,
  targetOf,
} from "../../approvals/approvals.ts";
import { lastShown } from "../../approvals/last-shown.ts";
import { editorsOf, isClean } from "../../approvals/manual-edits.ts";
import { branchSubject, changeSubject, readReviews } from "../../approvals/subjects.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import type { OpenPending } from "../../pending/pending.ts";
import { branchLink, typedPlace } from "../../places/names.ts";
import { type Project, revisionFingerprint } from "../../repositories/project.ts";
import { findReviewed, type ReviewedBranch } from "./find-reviewed.ts";
import {
  approveStep,
  branchContents,
  landingSteps,
  nameOfBranch,
  pendingSteps,
  readiness,
  reviewResult,
} from "./review.ts";

export async function approve(context: Context, command: Command<"approve">): Promise<Outcome> {
  const reviewed = await findReviewed(context, command);
  context.access.require(reviewed.project, "developer");
  return "pending" in reviewed ? approvePending(context, reviewed) : approveBranch(context, reviewed);
}

export async function unapprove(context: Context, command: Command<"unapprove">): Promise<Outcome> {
  const reviewed = await findReviewed(context, command);
  const { project } = reviewed;
  context.access.require(project, "developer");
  // A merge can be approved as a branch or by its id, and neither should outlast the other's withdrawal.
  const [source, pending] =
    "pending" in reviewed
      ? [mergedBranch(project, reviewed.pending.change), reviewed.pending]
      : [reviewed.source, reviewed.merge];
  const subjects = [source && branchSubject(context, project, source.branch), pending && changeSubject(pending.id)];
  const user = context.person.id;
  const reviews = subjects.flatMap((subject): ReviewEvent[] =>
    subject ? [{ kind: "withdrawal", subject, user }] : [],
  );
  const stored = (await Promise.all(reviews.map(({ subject }) => readReviews(context, subject)))).flat();
  const had = stored.some((fact) => fact.kind === "approval" && fact.user === user);
  const found = await reviewAfter(context, reviewed, reviews);
  const [name, typed] =
    "pending" in reviewed
      ? [line`the change ${code(reviewed.pending.id)}`, `--id ${reviewed.pending.id}`]
      : [branchLink(project, reviewed.source.branch), typedPlace(project, reviewed.source.branch.path)];
  const lead = had ? line`${user} no longer approves ${name}.` : line`You had not approved ${name}.`;
  return {
    document: [...readiness(lead, found), next("To see it as it is", `review ${typed}`)],
    result: reviewResult(reviewed, found),
    ...(had && { reviews }),
  };
}

async function approveBranch(context: Context, reviewed: ReviewedBranch): Promise<Outcome> {
  const { project, source, target } = reviewed;
  const reviews = [await approvalOf(context, project, source, target)];
  // The answer is about the branch as it is now, even if an earlier revision was approved.
  const today = { ...reviewed, source: lastChanged(source.branch) };
  const found = await reviewAfter(context, today, reviews);
  if (found.authors.includes(context.person.id)) throw ownWork(line`${branchLink(project, source.branch)}`);
  if (!reviewed.pinned) await requireBranchSeen(context, reviewed);
  const counts = found.approvals.some(({ user, current }) => user === context.person.id && current);
  const caveat = counts ? "" : ` The branch has changed since, so that does not count for r${today.source.revision}.`;
  return {
    document: [
      ...readiness(line`Approved ${nameOfBranch(reviewed)}.${caveat}`, found),
      ...(counts && found.missing.length === 0
        ? landingSteps(today)
        : [next("To see it as it is", `review ${typedPlace(project, source.branch.path)}`)]),
    ],
    result: reviewResult(today, found),
    reviews,
  };
}

async function approvePending(context: Context, open: OpenPending): Promise<Outcome> {
  const { project, pending } = open;
  const { id, change } = pending;
  // A merge that is the branch and nothing else is approved as the branch, so that `update` does not lose it.
  const [source, target] = [isClean(pending) && mergedBranch(project, change), targetOf(project, change)];
  const ofChange = { subject: changeSubject(id), revision: change.asOf, stamp: change.asOfDate };
  const reviews: ReviewEvent[] = [
    source && target
      ? await approvalOf(context, project, source, target)
      : { kind: "approval", user: context.person.id, ...ofChange },
  ];
  const found = await reviewAfter(context, open, reviews);
  if ([...editorsOf(pending), ...found.authors].includes(context.person.id))
    throw ownWork(line`The change ${code(id)}`);
  return {
    document: [...readiness(line`Approved the change ${code(id)}.`, found), ...(await pendingSteps(context, open))],
    result: reviewResult(open, found),
    reviews,
  };
}

/** Refuses unless the branch is as this conversation last saw it. */
async function requireBranchSeen(context: Context, reviewed: ReviewedBranch): Promise<void> {
  const { project, source } = reviewed;
  const shown = lastShown(context, project, source);
  if (shown?.revision === source.revision && shown.comment !== context.job.request.key) return;
  const name = branchLink(project, source.branch);
  const cause =
    shown && shown.revision !== source.revision
      ? line`${name} has changed since r${shown.revision} was shown here`
      : line`No review or preview has shown ${name} in this conversation yet`;
  throw new CommandError(
    "out-of-date",
    line`${cause}, so nothing was approved.`,
    paragraph(line`This is ${nameOfBranch(reviewed)}.`),
    ...(await branchContents(reviewed)),
    approveStep(reviewed),
  );
}

async function approvalOf(context: Context, project: Project, source: BranchAt, into: Branch): Promise<ReviewEvent> {
  const { branch, revision } = source;
  const target = lastChanged(into);
  return {
    kind: "approval",
    subject: branchSubject(context, project, branch),
    user: context.person.id,
    revision,
    stamp: revisionFingerprint(project.history.commit(revision)),
    against: { target: locationOf(target), base: await baseOf(project, source, target) },
  };
}

/** The review as it will be once the job has ended, and the person's own events are stored. */
function reviewAfter(context: Context, reviewed: ReviewedBranch | OpenPending, events: ReviewEvent[]): Promise<Review> {
  const facts: Facts = async (subject) => {
    const own = events.find((event) => event.subject === subject);
    const stored = await readReviews(context, subject);
    const remaining = stored.filter((fact) => !(own && fact.kind === "approval" && fact.user === context.person.id));
    return own?.kind === "approval" ? [...remaining, own] : remaining;
  };
  return "pending" in reviewed
    ? reviewProposal(context, reviewed.project, reviewed.pending, facts)
    : reviewBranch(context, reviewed.project, reviewed, facts);
}

function ownWork(name: Line): CommandError {
  return new CommandError("forbidden", line`${name} holds your own work, so you cannot approve it. Ask someone else.`);
}
