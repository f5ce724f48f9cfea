import { addedArtifacts, hasConflicts } from "../../../src/changes/change.ts";
import { intentOf } from "../../../src/changes/pending.ts";
import { composeLogMessage } from "../../../src/conventions/log-messages.ts";
import { plainLine } from "../../../src/document/plain-text.ts";
import { firstLine } from "../../../src/document/wording.ts";
import { type Action, actionSchema, type ChangeDetails } from "../../../src/results/change-details.ts";
import { type Review, reviewProposal } from "../../approvals/approvals.ts";
import { editorOf, editorsOf } from "../../approvals/manual-edits.ts";
import { revisionsMerged } from "../../changes/describe-merge.ts";
import { checkedBranch, requiredRuns } from "../../checks/checks.ts";
import type { Context } from "../../jobs/context.ts";
import { asPreviewed } from "../../pending/log-message.ts";
import type { OpenPending } from "../../pending/pending.ts";
import { isAllowed, type Subject } from "../../pending/policy.ts";
import { type Blocker, isOutOfDate, isUnmetRule, preflight } from "../../pending/preflight.ts";
import { rulesFor } from "../../rules/rules.ts";

const REVISIONS_LISTED = 100;

export async function changeDetails(context: Context, open: OpenPending): Promise<ChangeDetails> {
  const { project, pending } = open;
  const { change } = pending;
  const merged = change.kind === "merge" ? revisionsMerged(change) : [];
  const rules = rulesFor(context, project, change);
  const [review, runs, blockers, entries] = await Promise.all([
    reviewProposal(context, project, pending),
    requiredRuns(context, project, change),
    preflight(context, project, intentOf(pending)),
    context.edge.call("listEntries", { project: project.name }, context.heldLease.signal),
  ]);
  const entry = entries.find(({ id }) => id === pending.id);
  const position = entry ? entries.filter(({ target }) => target.path === entry.target.path).indexOf(entry) + 1 : 0;
  const isReviewed = review.approvals.length > 0 || (rules && (rules.approvals > 0 || rules.owners.length > 0));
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
      editor: accept === "edited" ? editorOf(pending, { path, content }) : undefined,
    })),
    additions: addedArtifacts(change).map(({ path, check }) => ({ path, check })),
    skipped: change.kind === "patch" ? change.skipped : [],
    approvals: isReviewed ? review.approvals : undefined,
    checks: (rules?.checks ?? []).map((name) => ({ name, run: runs.find((run) => run.name === name) })),
    missing: blockers.filter(isUnmetRule).map(({ kind, text }) => ({ kind, sentence: plainLine(text) })),
    queued: entry && { position, person: entry.person, state: entry.state },
    may: availableActions(context, { ...open, entry }, blockers, isReviewed ? review : undefined),
  };
}

/** The console's buttons: the actions that make sense as the change is now, and that the policy allows this person. */
function availableActions(
  context: Context,
  subject: Subject,
  blockers: Blocker[],
  review: Review | undefined,
): Action[] {
  const { project, pending, entry } = subject;
  const { change } = pending;
  if (entry?.state === "committing") return [];
  const me = context.person.id;
  const [isResolved, isCurrent] = [!hasConflicts(change), !isOutOfDate(context, project, change)];
  const hasApproved = review?.approvals.some(({ user, current }) => current && user === me) ?? false;
  const isAuthor = [...(review?.authors ?? []), ...editorsOf(pending)].includes(me);
  const applies: Record<Action, boolean> = {
    amend: change.kind !== "push" || change.request.squash,
    update: !isCurrent && !entry,
    approve: review !== undefined && isResolved && !hasApproved && !isAuthor,
    unapprove: hasApproved,
    try: isResolved && isCurrent && checkedBranch(context, project, change) !== undefined,
    land: isResolved && !entry && (blockers.some(isUnmetRule) || rulesFor(context, project, change) !== undefined),
    leave: entry !== undefined,
    confirm: blockers.length === 0 && !entry,
    drop: true,
  };
  return actionSchema.options.filter((action) => applies[action] && isAllowed(context, action, subject));
}
