import type { Command } from "../../../src/commands/catalogue.ts";
import { formatLocation } from "../../../src/conventions/paths.ts";
import {
  type Block,
  code,
  codeBlock,
  fold,
  type Line,
  line,
  list,
  next,
  paragraph,
} from "../../../src/document/document.ts";
import { plainLine } from "../../../src/document/plain-text.ts";
import { count } from "../../../src/document/wording.ts";
import { locationOf, revisionsBetween } from "../../../src/history/branch.ts";
import { limits } from "../../../src/limits.ts";
import { type Review, reviewBranch, reviewProposal } from "../../approvals/approvals.ts";
import { rememberPreviewed, rememberShown } from "../../approvals/last-shown.ts";
import { editorsOf } from "../../approvals/manual-edits.ts";
import { summarise } from "../../diffs/compare.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { landedUpTo } from "../../merge-status/by-log.ts";
import { describeQueued, findEntry, type OpenPending } from "../../pending/pending.ts";
import { nextSteps, showPending } from "../../pending/preview.ts";
import { branchLink, diffLink, revisionLink, typedPlace } from "../../places/names.ts";
import { approvalsTable, changesTable, revisionsTable } from "../../places/tables.ts";
import { branchesWritten } from "../../rules/rules.ts";
import { ifOverLimit } from "../../svn/svn-error.ts";
import { findReviewed, type ReviewedBranch } from "./find-reviewed.ts";

export async function review(context: Context, command: Command<"review">): Promise<Outcome> {
  const reviewed = await findReviewed(context, command);
  if ("pending" in reviewed) return reviewPending(context, reviewed);
  const { project, source } = reviewed;
  const contents = await branchContents(reviewed);
  const found = await reviewBranch(context, project, reviewed);
  return {
    document: [
      ...readiness(line`Review of ${nameOfBranch(reviewed)}.`, found),
      ...approvalsTable(project, found.approvals),
      ...contents,
      ...(found.missing.length > 0 ? [approveStep(reviewed)] : landingSteps(reviewed)),
    ],
    result: reviewResult(reviewed, found),
    remember: rememberShown(context, project, source),
  };
}

async function reviewPending(context: Context, open: OpenPending): Promise<Outcome> {
  const { project, pending } = open;
  const found = await reviewProposal(context, project, pending);
  return {
    document: [
      ...readiness(line`Review of the change ${code(pending.id)}, from ${pending.requester}.`, found),
      ...approvalsTable(project, found.approvals),
      ...(await showPending(context, project, pending, { locks: [] })).document,
      ...(found.missing.length > 0
        ? [next("To approve it", `approve --id ${pending.id}`)]
        : await pendingSteps(context, open)),
    ],
    result: reviewResult(open, found),
    remember: rememberPreviewed(context, project, pending.change),
  };
}

export function reviewResult(
  reviewed: ReviewedBranch | OpenPending,
  { approvals, missing }: Review,
): Record<string, unknown> {
  return { source: sourceOf(reviewed), approvals, missing: missing.map(plainLine), ready: missing.length === 0 };
}

export function nameOfBranch({ project, source }: ReviewedBranch): Line {
  return line`${branchLink(project, source.branch)} at ${revisionLink(project, source.revision)}`;
}

/** A first sentence, followed by whether it is ready or what it still needs. */
export function readiness(lead: Line, { missing }: Review): Block[] {
  if (missing.length === 0) return [paragraph(line`${lead} It is ready to land.`)];
  return [paragraph(line`${lead} It is not ready to land:`), list(missing)];
}

/** What a branch would bring to its target: the revisions, the files, and the diff or a way to it. */
export async function branchContents({ project, source, base, target }: ReviewedBranch): Promise<Block[]> {
  const landed = await landedUpTo(project, source, target);
  const sides = { base, head: locationOf(source) };
  const { changes } = await summarise(project, sides);
  const isFew = changes.length > 0 && changes.length <= limits.previewDiffFiles;
  const diff = isFew
    ? await project.repository.diff(base, sides.head, { maxBytes: limits.previewDiffBytes }).catch(ifOverLimit)
    : undefined;
  const [older, newer] = [base, sides.head].map(({ path, revision }) => typedPlace(project, path, revision));
  return [
    paragraph(
      line`It changes ${diffLink(project, count(changes.length, "file"), base, sides.head)} in ${branchLink(project, target)}.`,
    ),
    ...revisionsTable(
      project,
      revisionsBetween(source.branch, Math.max(landed, source.branch.created), source.revision),
    ),
    ...changesTable(changes),
    ...(diff ? [fold("Diff", codeBlock(diff, "diff"))] : []),
    ...(diff === undefined && changes.length > 0 ? [next("To read the diff", `diff ${older} ${newer}`)] : []),
  ];
}

export function approveStep({ project, source }: ReviewedBranch): Block {
  return next("To approve it", `approve ${typedPlace(project, source.branch.path)} --revision ${source.revision}`);
}

export function landingSteps({ project, source, target, merge }: ReviewedBranch): Block[] {
  if (merge?.change.kind !== "merge") {
    const [from, into] = [source.branch, target].map(({ path }) => typedPlace(project, path));
    return [next("To preview its merge", `merge ${from} --into ${into}`)];
  }
  if (merge.change.source.revision !== source.revision)
    return [next("To bring its pending merge up to date", "update")];
  const editors = editorsOf(merge).join(" and ");
  if (editors === "") return [next("To see where its merge stands", "status")];
  const caveat = line`Its merge, ${code(merge.id)}, also has hand work by ${editors}, which needs approval if anyone else lands it.`;
  return [paragraph(caveat), next("To review that", `review --id ${merge.id}`)];
}

/** What to type about a change that has been reviewed by its id. One that is queued needs nothing more. */
export async function pendingSteps(context: Context, open: OpenPending): Promise<Block[]> {
  const entry = await findEntry(context, open);
  return entry ? describeQueued(open.project, entry) : nextSteps(context, open.project, open.pending);
}

function sourceOf(reviewed: ReviewedBranch | OpenPending): string {
  if ("source" in reviewed) return formatLocation(locationOf(reviewed.source));
  const { change } = reviewed.pending;
  if (change.kind === "merge") return formatLocation(change.source);
  if (change.kind === "patch") return formatLocation(change.target);
  const [{ path } = reviewed.project] = branchesWritten(reviewed.project, change);
  return formatLocation({ path, revision: change.asOf });
}
