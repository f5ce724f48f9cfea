import type { Command } from "../../../src/commands/catalogue.ts";
import { code, line, next } from "../../../src/document/document.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { reviewBranch, reviewProposal } from "../../landing/approvals.ts";
import { rememberPreviewed, rememberShown } from "../../landing/shown.ts";
import type { OpenPending } from "../../pending/pending.ts";
import { showPending } from "../../pending/preview.ts";
import { approvalsTable } from "../../places/tables.ts";
import {
  approveStep,
  branchContents,
  landingSteps,
  nameOfBranch,
  pendingSteps,
  reviewResult,
  standing,
} from "./describe-review.ts";
import { findReviewed } from "./find-reviewed.ts";

export async function review(context: Context, command: Command<"review">): Promise<Outcome> {
  const reviewed = await findReviewed(context, command);
  if ("pending" in reviewed) return reviewPending(context, reviewed);
  const { project, source } = reviewed;
  const contents = await branchContents(reviewed);
  const found = await reviewBranch(context, project, reviewed);
  return {
    document: [
      ...standing(line`Review of ${nameOfBranch(reviewed)}.`, found),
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
      ...standing(line`Review of the change ${code(pending.id)}, from ${pending.requester}.`, found),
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
