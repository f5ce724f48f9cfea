import { hasConflicts, placesOf } from "../../../src/changes/change.ts";
import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { code, line, next, paragraph } from "../../../src/document/document.ts";
import type { JobRequest } from "../../../src/jobs/request.ts";
import { hasVerdict, isUnattended, type Run } from "../../../src/landing/checks.ts";
import { newerWork } from "../../changes/merge.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { candidateOf } from "../../landing/candidate.ts";
import { requiredRuns } from "../../landing/checks.ts";
import { checksResult, leadOf, withChecksResult } from "../../landing/describe-checks.ts";
import { startChecks } from "../../landing/start-checks.ts";
import { nothingToMerge } from "../../merges/merge-notices.ts";
import { previewMerge } from "../../merges/preview-merge.ts";
import { describeQueued, findEntry, livePending, type OpenPending, openPending } from "../../pending/pending.ts";
import { requireAllowed } from "../../pending/policy.ts";
import { isOutOfDate } from "../../pending/preflight.ts";
import { previewAgain } from "../../pending/preview.ts";
import { checkRoomFor, propose, updatePending } from "../../pending/propose.ts";
import { findBranch } from "../../places/find-branch.ts";
import { branchLink } from "../../places/names.ts";
import { describeTry } from "./describe-try.ts";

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

/** Whoever tries a merge again after a commit to its branch means that commit. A queued merge never takes one in. */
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
  context.access.requireSight(project, [target.path]);
  checkRoomFor(context, project, "merge");
  const request = { mode: "automatic", source: branch.path, autoLog: false } as const;
  const wanted = { target, request, message: "", resolutions: [] };
  const { change, notes, modified } = await previewMerge(context, project, wanted);
  context.access.requireSight(project, placesOf(change));
  if (!modified) return withChecksResult(context, nothingToMerge(project, { change, notes }), []);

  const conversation = context.job.request.conversation ?? "";
  const runs = hasConflicts(change) ? [] : await startChecks(context, project, { change, conversation }, only);
  const lead = hasConflicts(change)
    ? line`Nothing is checked until the conflicts are resolved. Then send ${code("try")} again.`
    : leadOf(project, change, runs);
  return withChecksResult(context, await propose(context, project, change, { lead: [paragraph(lead)], notes }), runs);
}

/** Says nothing if the tree is no longer the one that is pending, or if a check is still in good hands. */
async function reportVerdicts(context: Context, { candidate, conversation }: Tried): Promise<Outcome> {
  const id = await context.edge.call("findTried", { conversation }, context.hold.signal);
  const open = id === null ? undefined : await openPending(context, id);
  if (!open || candidateOf(open.project, open.pending.change)?.id !== candidate) {
    const document = [paragraph("The verdicts are for a tree that is no longer pending, so they change nothing.")];
    return { document, result: { confirm: null, checks: [] }, quiet: true };
  }
  const runs = await requiredRuns(context, open.project, open.pending.change);
  return { ...(await report(context, open, runs)), quiet: !runs.every(hasVerdict) && !runs.some(isUnattended) };
}

async function report(context: Context, open: OpenPending, runs: Run[]): Promise<Outcome> {
  return {
    document: await describeTry(context, open, runs),
    result: { confirm: open.pending.id, checks: checksResult(context, runs) },
  };
}

/** A check can take hours, so none is spent on a tree that could not be committed. */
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
