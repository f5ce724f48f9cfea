import { type Block, type Document, next, paragraph } from "../../../src/document/document.ts";
import { hasVerdict, type Run } from "../../../src/landing/checks.ts";
import { followsSource, newerWork } from "../../changes/merge.ts";
import type { Context } from "../../jobs/context.ts";
import { describeChecks, leadOf, stepsAfterChecks } from "../../landing/describe-checks.ts";
import type { OpenPending } from "../../pending/pending.ts";
import { describeQueued, findEntry } from "../../pending/pending.ts";
import { isOutOfDate } from "../../pending/preflight.ts";
import { describeNewerWork, nextSteps, outstanding } from "../../pending/preview.ts";

/** Where a pending change's checks stand, and what to do about it. */
export async function describeTry(context: Context, open: OpenPending, runs: readonly Run[]): Promise<Document> {
  const { project, pending } = open;
  return [
    paragraph(leadOf(project, pending.change, runs)),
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
    return [paragraph(stale), next("To preview it again", `update --id ${id}`)];
  }
  if (!runs.every(hasVerdict)) return [];
  if (runs.every(({ state }) => state === "passed")) {
    return [...steps, ...(await outstanding(context, project, pending)), ...nextSteps(context, project, pending)];
  }
  if (change.kind !== "merge" || newerWork(project, change)) return steps;
  const isHere = pending.conversation === context.job.request.conversation;
  return [next("Once the branch is mended", isHere && followsSource(change) ? "try" : `update --id ${id}`), ...steps];
}
