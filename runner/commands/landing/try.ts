import { hasConflicts, placesOf } from "../../../src/changes/change.ts";
import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { type Block, code, type Document, line, next, paragraph } from "../../../src/document/document.ts";
import type { JobRequest } from "../../../src/jobs/request.ts";
import { hasNoChecker, hasVerdict, type Run } from "../../../src/landing/checks.ts";
import { followsSource, newerWork } from "../../changes/merge.ts";
import { candidateOf } from "../../checks/candidate.ts";
import { requiredRuns, startChecks } from "../../checks/checks.ts";
import {
  checksHeadline,
  checksResult,
  describeChecks,
  stepsAfterChecks,
  withChecksResult,
} from "../../checks/describe-checks.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { nothingToMerge } from "../../merges/merge-notices.ts";
import { previewMerge } from "../../merges/preview-merge.ts";
import { describeQueued, findEntry, livePending, type OpenPending, openPending } from "../../pending/pending.ts";
import { requireAllowed } from "../../pending/policy.ts";
import { isOutOfDate } from "../../pending/preflight.ts";
import { describeNewerWork, nextSteps, outstanding, previewAgain } from "../../pending/preview.ts";
import { assertNoOtherPending, propose, updatePending } from "../../pending/propose.ts";
import { findBranch } from "../../places/find-branch.ts";
import { branchLink } from "../../places/names.ts";

type Tried = NonNullable<JobRequest["verdictsOf"]>;

export async function tryChange(context: Context, { args, options }: Command<"try">): Promise<Outcome> {
  const { verdictsOf } = context.job.request;
  if (verdictsOf !== undefined) return reportVerdicts(context, verdictsOf);
  if (args.id === undefined && !livePending(context)) return tryCurrentBranch(context, options.check);

  const open = await openPending(context, args.id);
  requireAllowed(context, "try", open);
  if (args.id === undefined && options.check === undefined && (await isRetry(context, open))) {
    const outcome = await updatePending(context, open, open.pending.change, { check: true });
    return { ...outcome, result: { checks: [], ...outcome.result } };
  }
  await refuseUnlandable(context, open);
  return report(context, open, await startChecks(context, open.project, open.pending, options.check));
}

/** After a new commit to the branch, `try` means "check that commit". A queued merge never takes in new commits. */
async function isRetry(context: Context, open: OpenPending): Promise<boolean> {
  const { project, pending } = open;
  if (context.job.queued || !newerWork(project, pending.change)) return false;
  return hasConflicts(pending.change) || (await requiredRuns(context, project, pending.change)).length > 0;
}

async function tryCurrentBranch(context: Context, only: string | undefined): Promise<Outcome> {
  const { project, branch } = await findBranch(context, undefined);
  const target = branch.parent?.branch;
  if (!target || target.deleted !== undefined) {
    const cause = line`Nothing is pending, and ${branchLink(project, branch)} has no parent to be merged into.`;
    throw new CommandError("usage", line`${cause} Preview a merge or a commit first, or switch to a branch.`);
  }
  context.access.requireRead(project, [target.path]);
  assertNoOtherPending(context, project, "merge");
  const request = { mode: "automatic", source: branch.path, autoLog: false } as const;
  const wanted = { target, request, message: "", resolutions: [] };
  const { change, notes, modified } = await previewMerge(context, project, wanted);
  context.access.requireRead(project, placesOf(change));
  if (!modified) return withChecksResult(context, nothingToMerge(project, { change, notes }), []);

  const conversation = context.job.request.conversation ?? "";
  const runs = hasConflicts(change) ? [] : await startChecks(context, project, { change, conversation }, only);
  const lead = hasConflicts(change)
    ? line`Nothing is checked until the conflicts are resolved. Then send ${code("try")} again.`
    : checksHeadline(project, change, runs);
  return withChecksResult(context, await propose(context, project, change, { lead: [paragraph(lead)], notes }), runs);
}

/** Posts nothing if the tree is no longer the pending one, or if a live checker still has a check to finish. */
async function reportVerdicts(context: Context, { candidate, conversation }: Tried): Promise<Outcome> {
  const id = await context.edge.call("findTried", { conversation }, context.heldLease.signal);
  const open = id === null ? undefined : await openPending(context, id);
  if (!open || candidateOf(open.project, open.pending.change)?.id !== candidate) {
    const document = [paragraph("The verdicts are for a tree that is no longer pending, so they change nothing.")];
    return { document, result: { confirm: null, checks: [] }, quiet: true };
  }
  const runs = await requiredRuns(context, open.project, open.pending.change);
  return { ...(await report(context, open, runs)), quiet: !runs.every(hasVerdict) && !runs.some(hasNoChecker) };
}

async function report(context: Context, open: OpenPending, runs: Run[]): Promise<Outcome> {
  return {
    document: await describeTry(context, open, runs),
    result: { confirm: open.pending.id, checks: checksResult(context, runs) },
  };
}

/** A check can take hours, so none is started on a tree that could not be committed. */
async function refuseUnlandable(context: Context, open: OpenPending): Promise<void> {
  const { project } = open;
  const { id, change } = open.pending;
  if (isOutOfDate(context, project, change)) {
    const cause = line`The target of ${code(id)} has changed since the preview, so nothing was checked.`;
    const entry = await findEntry(context, open);
    throw new CommandError("out-of-date", cause, ...(entry ? describeQueued(project, entry) : [previewAgain(id)]));
  }
  if (hasConflicts(change)) {
    const cause = "The merge still has conflicts, so nothing was checked.";
    throw new CommandError("conflicts", cause, next("To see them", `conflicts --id ${id}`));
  }
}

/** Where a pending change's checks stand, and what to do about it. */
async function describeTry(context: Context, open: OpenPending, runs: readonly Run[]): Promise<Document> {
  const { project, pending } = open;
  return [
    paragraph(checksHeadline(project, pending.change, runs)),
    ...describeNewerWork(project, pending),
    ...describeChecks(runs),
    ...(await whatNext(context, open, runs)),
  ];
}

async function whatNext(context: Context, open: OpenPending, runs: readonly Run[]): Promise<Block[]> {
  const { project, pending } = open;
  const { id, change } = pending;
  const steps = stepsAfterChecks(pending, runs);
  const entry = await findEntry(context, open);
  if (entry) return [...steps, ...describeQueued(project, entry)];
  if (isOutOfDate(context, project, change)) {
    const stale = "Its target has changed since, so the tree that would now land has not been checked.";
    return [paragraph(stale), previewAgain(id)];
  }
  if (!runs.every(hasVerdict)) return [];
  if (runs.every(({ state }) => state === "passed")) {
    return [...steps, ...(await outstanding(context, project, pending)), ...nextSteps(context, project, pending)];
  }
  if (change.kind !== "merge" || newerWork(project, change)) return steps;
  const isHere = pending.conversation === context.job.request.conversation;
  return [next("Once the branch is mended", isHere && followsSource(change) ? "try" : `update --id ${id}`), ...steps];
}
