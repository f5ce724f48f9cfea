import type { Change } from "../../src/changes/change.ts";
import type { BranchAt } from "../../src/history/branch.ts";
import type { ConversationState } from "../../src/jobs/conversation.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import { mergedBranch } from "./approvals.ts";
import { branchSubject } from "./subjects.ts";

const BRANCHES_REMEMBERED = 20;

type Shown = NonNullable<ConversationState["shown"]>[number];

/** The revision of a branch that this conversation was last shown, which is what a bare `approve` means. */
export function lastShown(context: Context, project: Project, { branch }: BranchAt): Shown | undefined {
  const subject = branchSubject(context, project, branch);
  return context.job.state.shown?.find((each) => each.subject === subject);
}

export function rememberShown(context: Context, project: Project, source: BranchAt): ConversationState {
  const { state, request } = context.job;
  const subject = branchSubject(context, project, source.branch);
  const last = lastShown(context, project, source);
  const shown =
    last?.revision === source.revision ? last : { subject, revision: source.revision, comment: request.key };
  const others = (state.shown ?? []).filter((each) => each.subject !== subject);
  return { shown: [shown, ...others].slice(0, BRANCHES_REMEMBERED) };
}

export function rememberPreviewed(context: Context, project: Project, change: Change): ConversationState | undefined {
  const source = mergedBranch(project, change);
  return source && rememberShown(context, project, source);
}
