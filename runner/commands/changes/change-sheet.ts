import { composeLogMessage } from "../../../src/conventions/log-messages.ts";
import { plainLine } from "../../../src/document/plain-text.ts";
import { firstLine } from "../../../src/document/wording.ts";
import { type ChangeSheet, type Deed, deedSchema } from "../../../src/results/change-sheet.ts";
import { atLeast } from "../../../src/roles.ts";
import type { Context } from "../../jobs/context.ts";
import { mayWrite } from "../../jobs/may-write.ts";
import { reviewProposal } from "../../landing/approvals.ts";
import { candidateOf } from "../../landing/candidate.ts";
import { requiredRuns } from "../../landing/checks.ts";
import { missingFor } from "../../landing/gate.ts";
import { asPreviewed } from "../../landing/log-heading.ts";
import { makerOf, makersOf } from "../../landing/makers.ts";
import { rulesFor } from "../../landing/rules-for.ts";
import { revisionsMerged } from "../../pending/describe-merge.ts";
import type { OpenPending } from "../../pending/pending.ts";
import { hasConflicts } from "../../pending/preview.ts";
import { isOutOfDate } from "../../pending/write-change.ts";

const REVISIONS_LISTED = 100;

type Standing = Pick<ChangeSheet, "approvals" | "checks" | "missing" | "queued">;

export async function changeSheet(context: Context, open: OpenPending): Promise<ChangeSheet> {
  const { project, pending } = open;
  const { change } = pending;
  const merged = change.kind === "merge" ? revisionsMerged(change) : [];
  const additions = "additions" in change ? (change.additions ?? []) : [];
  const { authors, ...standing } = await standingOf(context, open);
  return {
    message: change.message,
    logMessage: composeLogMessage(asPreviewed(context, project, pending)),
    revisions: merged
      .toSorted((one, other) => other - one)
      .slice(0, REVISIONS_LISTED)
      .map((revision) => {
        const { author, message } = project.history.commit(revision);
        return { revision, author, subject: firstLine(message) };
      }),
    revisionCount: merged.length,
    resolutions: (change.kind === "merge" ? change.resolutions : []).map(({ path, accept, content }) => ({
      path,
      accept,
      editor: accept === "edited" ? makerOf(pending, { path, content }) : undefined,
    })),
    additions: additions.map(({ path, check }) => ({ path, check })),
    skipped: change.kind === "patch" ? change.skipped : [],
    ...standing,
    may: deedsOpen(context, open, standing, authors),
  };
}

async function standingOf(context: Context, open: OpenPending): Promise<Standing & { authors: string[] }> {
  const { project, pending } = open;
  const rules = rulesFor(context, project, pending.change);
  const [review, runs, missing, entries] = await Promise.all([
    reviewProposal(context, project, pending),
    requiredRuns(context, project, pending.change),
    missingFor(context, project, pending),
    context.edge.call("listEntries", { project: project.name }, context.hold.signal),
  ]);
  const entry = entries.find(({ id }) => id === pending.id);
  const position = entry ? entries.filter(({ target }) => target.path === entry.target.path).indexOf(entry) + 1 : 0;
  const isReviewed = review.approvals.length > 0 || (rules && (rules.approvals > 0 || rules.owners.length > 0));
  return {
    authors: [...review.authors, ...makersOf(pending)],
    approvals: isReviewed ? review.approvals : undefined,
    checks: (rules?.checks ?? []).map((name) => ({ name, run: runs.find((run) => run.name === name) })),
    missing: missing.map(({ kind, text }) => ({ kind, sentence: plainLine(text) })),
    queued: entry && { position, person: entry.person, state: entry.state },
  };
}

/** Only for choosing what to offer. Each command checks for itself. */
function deedsOpen(context: Context, { project, pending }: OpenPending, standing: Standing, authors: string[]): Deed[] {
  const { person, access } = context;
  const { change, requester } = pending;
  const { approvals, checks, missing, queued } = standing;
  const role = access.roleIn(project);
  if (!atLeast(role, "developer") || queued?.state === "committing") return [];

  const speaksFor = (owner: string): boolean => owner === person.id || role === "maintainer";
  const [isResolved, isCurrent] = [!hasConflicts(change), !isOutOfDate(context, project, change)];
  const mayCommit = isResolved && speaksFor(requester) && mayWrite(context, project, change);
  const hasApproved = approvals?.some(({ user, current }) => current && user === person.id) ?? false;
  const hasQueue = change.kind !== "push" && (missing.length > 0 || rulesFor(context, project, change) !== undefined);
  const open: Record<Deed, boolean> = {
    amend: change.kind !== "push" || (change.request.squash && mayWrite(context, project, change)),
    update: !isCurrent && !queued,
    approve: approvals !== undefined && isResolved && !hasApproved && !authors.includes(person.id),
    unapprove: hasApproved,
    try: checks.length > 0 && isResolved && isCurrent && candidateOf(project, change) !== undefined,
    land: mayCommit && hasQueue && !queued,
    leave: queued !== undefined && speaksFor(queued.person),
    confirm: mayCommit && isCurrent && missing.length === 0 && !queued,
    drop: speaksFor(requester),
  };
  return deedSchema.options.filter((deed) => open[deed]);
}
