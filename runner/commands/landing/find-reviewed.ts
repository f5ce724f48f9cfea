import type { Pending } from "../../../src/changes/pending.ts";
import { CommandError } from "../../../src/command-error.ts";
import { usageError } from "../../../src/commands/usage-errors.ts";
import type { Location } from "../../../src/conventions/paths.ts";
import { code, line, next } from "../../../src/document/document.ts";
import { type Branch, type BranchAt, lastChanged } from "../../../src/history/branch.ts";
import { landingTargetOf } from "../../../src/history/branch-facts.ts";
import { resolveRevision } from "../../../src/history/revisions.ts";
import { baseOf, mergedBranch, targetOf } from "../../approvals/approvals.ts";
import type { Context } from "../../jobs/context.ts";
import { livePending, type OpenPending, openPending } from "../../pending/pending.ts";
import { currentBranch, type FoundBranch, findBranch } from "../../places/find-branch.ts";
import { branchLink } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";
import { rulesOf } from "../../rules/rules.ts";
import { styleOf } from "../../styles/style.ts";

export interface ReviewedBranch {
  project: Project;
  source: BranchAt;
  /** What it is compared with. */
  base: Location;
  /** Where the conversation's pending merge takes it, or else its parent. */
  target: Branch;
  /** That pending merge. */
  merge: Pending | undefined;
  /** Whether the person named the revision. */
  pinned: boolean;
}

interface Typed {
  name: "review" | "approve" | "unapprove";
  args: { branch: string | undefined };
  options: { id: string | undefined; revision?: string | undefined };
}

/** The branch or the pending change that a command is about. */
export async function findReviewed(context: Context, typed: Typed): Promise<ReviewedBranch | OpenPending> {
  const { name, args, options } = typed;
  if (options.id !== undefined) {
    if (args.branch === undefined && options.revision === undefined) return openReviewable(context, options.id);
    throw usageError(name, line`${code("--id")} names one exact change, so it takes no branch or revision.`);
  }
  const { project, branch, peg } =
    args.branch === undefined ? await impliedBranch(context, name) : await findBranch(context, args.branch);
  const { history, keywords } = project;
  const named = options.revision === undefined ? peg : resolveRevision(options.revision, keywords, history);
  if (named !== undefined && named < branch.created) {
    throw usageError(name, line`${branchLink(project, branch)} was created in r${branch.created}, after r${named}.`);
  }
  const pending = livePending(context);
  const isOfBranch =
    pending?.change.project === project.name && mergedBranch(project, pending.change)?.branch === branch;
  const merge = isOfBranch ? pending : undefined;
  const target = (merge && targetOf(project, merge.change)) ?? landingTargetOf(history, branch);
  if (!target) {
    const cause = line`${branchLink(project, branch)} has no parent to land in. Name a branch, or a pending change with ${code("--id")}.`;
    throw usageError(name, cause);
  }
  const source = lastChanged(branch, named);
  await styleOf(project).rereadRecords(branch, target);
  const base = await baseOf(project, source, lastChanged(target));
  context.access.requireRead(project, [target.path, base.path]);
  return { project, source, base, target, merge, pinned: named !== undefined };
}

/** The current branch, unless that is where the pending change is to land. */
async function impliedBranch(context: Context, command: string): Promise<FoundBranch> {
  const current = await currentBranch(context);
  const isTarget = current && (!current.branch.parent || rulesOf(context, current.project, current.branch));
  if (!livePending(context) || (current && !isTarget)) return current ?? findBranch(context, undefined);
  const { project, pending } = await openReviewable(context, undefined);
  const source = mergedBranch(project, pending.change);
  if (source) return { project, branch: source.branch, peg: undefined };
  const cause = line`The pending change ${code(pending.id)} is not the merge of a branch, so it is reviewed by its id.`;
  throw new CommandError("usage", cause, next("To name it", `${command} --id ${pending.id}`));
}

async function openReviewable(context: Context, id: string | undefined): Promise<OpenPending> {
  const open = await openPending(context, id);
  if (open.pending.change.kind !== "push") return open;
  const cause = line`The pending change ${code(open.pending.id)} is a push to Git, which needs no approval.`;
  throw new CommandError("usage", cause, next("To see it", `status --id ${open.pending.id}`));
}
