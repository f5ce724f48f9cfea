import type { Change } from "../../../src/changes/change.ts";
import { type Block, type Document, line, next, paragraph } from "../../../src/document/document.ts";
import { lastChanged } from "../../../src/history/branch.ts";
import { hasVerdict, type Run } from "../../../src/landing/checks.ts";
import type { Context } from "../../jobs/context.ts";
import { describeChecks, leadOf, stepsAfterChecks } from "../../landing/describe-checks.ts";
import type { OpenPending } from "../../pending/pending.ts";
import { nextSteps, outstanding } from "../../pending/preview.ts";
import { isOutOfDate } from "../../pending/write-change.ts";
import { placeLink } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";

/** Where a pending change's checks stand, and what to do about it. */
export async function describeTry(context: Context, open: OpenPending, runs: readonly Run[]): Promise<Document> {
  const { project, pending } = open;
  return [
    paragraph(leadOf(project, pending.change, runs)),
    ...describeChecks(runs),
    ...(await whatNext(context, open, runs)),
  ];
}

async function whatNext(context: Context, { project, pending }: OpenPending, runs: readonly Run[]): Promise<Block[]> {
  const { id, change } = pending;
  const update = `update --id ${id}`;
  if (isOutOfDate(project, change)) {
    const stale = "Its target has changed since, so the tree that would now land has not been checked.";
    return [paragraph(stale), next("To preview it again", update)];
  }
  const newer = newerWork(project, change, update);
  if (!runs.every(hasVerdict)) return newer;
  const steps = stepsAfterChecks(pending, runs);
  if (runs.some(({ state }) => state !== "passed")) {
    const mend = change.kind === "merge" ? [next("Once the branch is mended", update)] : [];
    return [...(newer.length > 0 ? newer : mend), ...steps];
  }
  const before = await outstanding(context, project, pending);
  return [...newer, ...steps, ...before, ...nextSteps(context, project, pending)];
}

/** Someone who has just committed a fix would otherwise take the verdict to be about it. */
function newerWork(project: Project, change: Change, update: string): Block[] {
  if (change.kind !== "merge" || change.request.mode !== "automatic") return [];
  const { source, request } = change;
  const branch = project.history.branchAt(source.path);
  const newest = branch ? lastChanged(branch).revision : 0;
  if (newest <= source.revision || request.chosen !== undefined || request.asOf !== undefined) return [];
  const later = line`${placeLink(project, source.path)} has since reached r${newest}, which is not in this change.`;
  return [paragraph(later), next("To take that in", update)];
}
