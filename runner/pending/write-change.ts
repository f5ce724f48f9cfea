import type { Change, ChangeOf, Operation } from "../../src/changes/change.ts";
import { type Intent, proposalOf } from "../../src/changes/pending.ts";
import { CommandError } from "../../src/command-error.ts";
import { composeLogMessage } from "../../src/conventions/log-messages.ts";
import { foldersAbove } from "../../src/conventions/paths.ts";
import { authorName } from "../../src/document/byline.ts";
import { code, type Line, line, next } from "../../src/document/document.ts";
import { touches } from "../../src/history/copies.ts";
import type { Context } from "../jobs/context.ts";
import { pathsWatched } from "../landing/checks.ts";
import { requireRulesMet } from "../landing/gate.ts";
import { asCommitted } from "../landing/log-heading.ts";
import { withMerge } from "../merges/with-merge.ts";
import { replanPatch } from "../patches/plan-patch.ts";
import { keywordUrl, revisionLink } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { stampOf } from "../repositories/stamp.ts";
import { type CommitLabel, commitOperations, commitWorkingCopy } from "../svn/commit.ts";
import { findNewRisk } from "./check-deletion.ts";
import { requireMayStart } from "./check-new-branch.ts";
import { explainLocks } from "./locks.ts";

/** Makes one try at the commit, and gives its revision. The caller holds the lock, and `project` is fresh. */
export async function writeChange(context: Context, project: Project, intent: Intent): Promise<number> {
  try {
    return await send(context, project, intent);
  } catch (failure) {
    throw await explainLocks(context, project, intent.change, failure);
  }
}

async function send(context: Context, project: Project, intent: Intent): Promise<number> {
  const { change, override } = intent;
  if (change.kind === "push") throw new Error("A push commits nothing.");
  const proposal = proposalOf(intent, context.person.id);
  const message = composeLogMessage(proposal ? await asCommitted(context, project, proposal) : change);
  const label = { message, person: context.person.id, job: context.job.id, override };
  const { svn, root } = project.repository;
  if (change.kind === "branch-create") {
    requireMayStart(context, project, change);
    const baseline = project.history.head;
    const operations = branchOperations(project, change);
    await context.hold.assertHeld();
    return commitOperations(svn, root, baseline, operations, label);
  }
  checkUpToDate(context, project, intent);
  if (change.kind === "merge") return commitMerge(context, project, { ...intent, change }, label);
  const risk = await findNewRisk(project, change);
  if (risk) throw outOfDate(risk);
  const operations = await operationsOf(project, change);
  await lastChecks(context, project, intent);
  return commitOperations(svn, root, change.asOf, operations, label);
}

export function checkSameRepository({ history }: Project, change: Change): void {
  const basis = history.commit(change.asOf);
  // A change that an earlier release stored has 0 for a revision with no date.
  if (change.asOf > history.head || ![stampOf(basis), basis.date].includes(change.asOfDate)) {
    throw outOfDate(line`The repository has been restored or replaced since the preview`);
  }
}

/** Subversion checks only the paths that a commit touches. This checks the whole of each target. */
export function checkUpToDate(context: Context, project: Project, intent: Intent): void {
  const { change } = intent;
  checkSameRepository(project, change);
  const targets = pathsWatched(context, project, intent);
  for (const commit of project.history.commitsBetween(change.asOf)) {
    const target = targets.find((path) => touches(commit, path));
    if (target === undefined) continue;
    const since = line`${revisionLink(project, commit.revision)}, by ${authorName(commit.author)}`;
    throw outOfDate(
      line`${code(keywordUrl(project, target))} has changed since the preview (${since})`,
      change.kind === "push" ? "pushed" : "committed",
    );
  }
}

export function isOutOfDate(context: Context, project: Project, change: Change): boolean {
  try {
    checkUpToDate(context, project, { change });
    return false;
  } catch (error) {
    if (error instanceof CommandError) return true;
    throw error;
  }
}

export function outOfDate(reason: Line, verb: "committed" | "pushed" = "committed"): CommandError {
  return new CommandError(
    "out-of-date",
    line`${reason}, so nothing was ${verb}.`,
    next("To preview it again", "update"),
  );
}

/** The rules are checked here, under the lock, since an approval can go or a freeze begin while a merge runs. */
async function lastChecks(context: Context, project: Project, intent: Intent): Promise<void> {
  const proposal = proposalOf(intent, context.person.id);
  context.progress("Committing");
  if (proposal && intent.override === undefined) await requireRulesMet(context, project, proposal);
  checkUpToDate(context, { ...project, history: await project.repository.index.fresh() }, intent);
  await context.hold.assertHeld();
}

function branchOperations(project: Project, { branch, source, asOf }: ChangeOf<"branch-create">): Operation[] {
  const { history } = project;
  if (history.commitsBetween(asOf).some(({ changes }) => changes.some(({ path }) => path === branch))) {
    throw new CommandError(
      "exists",
      line`Someone has just created ${code(keywordUrl(project, branch))}. Choose another name.`,
    );
  }
  const missing = foldersAbove(branch).filter((folder) => !history.hasFolder(folder));
  return [...missing.map((path): Operation => ({ do: "mkdir", path })), { do: "copy", path: branch, from: source }];
}

async function operationsOf(
  project: Project,
  change: ChangeOf<"branch-delete" | "patch" | "edit">,
): Promise<Operation[]> {
  switch (change.kind) {
    case "branch-delete":
      return change.branches.map((path) => ({ do: "delete", path }));
    case "patch": {
      const plan = await replanPatch(project.repository, change);
      if (!plan) throw outOfDate(line`The patch no longer gives what was previewed`);
      return plan.operations;
    }
    case "edit":
      return change.operations;
  }
}

function commitMerge(
  context: Context,
  project: Project,
  intent: Intent & { change: ChangeOf<"merge"> },
  label: CommitLabel,
): Promise<number> {
  const { change } = intent;
  // Never a kept copy: what is committed is merged afresh, and must match the preview.
  return withMerge(context, project, change, async ({ copy, changes, conflicts, modified }) => {
    if (!modified) {
      const cause = "As it is resolved, the merge changes nothing, so there is nothing to commit.";
      throw new CommandError("usage", cause, next("To drop it", "revert"));
    }
    if (conflicts.length > 0 || JSON.stringify(changes) !== JSON.stringify(change.changes)) {
      throw outOfDate(line`The merge no longer gives what was previewed`);
    }
    await lastChecks(context, project, intent);
    copy.revision = undefined;
    return commitWorkingCopy(project.repository.svn, copy.directory, label);
  });
}
