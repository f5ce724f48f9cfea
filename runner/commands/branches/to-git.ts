import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { line, next } from "../../../src/document/document.ts";
import { nothingToPush } from "../../changes/push.ts";
import { gitSettingsOf } from "../../git/open-remote.ts";
import { planPush } from "../../git/plan-push.ts";
import { planPullRequest } from "../../git/pull-request.ts";
import { defaultRef, typedRef } from "../../git/ref-name.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { mayWritePath } from "../../jobs/may-write.ts";
import { assertNoOtherPending, propose } from "../../pending/propose.ts";
import { findBranch } from "../../places/find-branch.ts";
import { placeLink } from "../../places/names.ts";

export async function toGit(context: Context, { args, options }: Command<"to-git">): Promise<Outcome> {
  const { project, branch, peg, path = branch.path } = await findBranch(context, args.branch);
  gitSettingsOf(project);
  if (branch.kind !== "branch" || path !== branch.path) {
    const what = path === branch.path ? `a ${branch.kind}` : "only part of one";
    const cause = line`Only a whole branch can be carried to Git, and ${placeLink(project, path)} is ${what}.`;
    throw new CommandError("usage", cause, next("To see yours", "branch-list"));
  }
  assertNoOtherPending(context, project, "push");
  if (!mayWritePath(context, project, branch.path, false)) {
    const cause = line`Only someone who may write to ${placeLink(project, branch.path)} can carry it to Git.`;
    throw new CommandError("forbidden", line`${cause} Ask its owner or a maintainer.`);
  }
  const request = {
    branch: branch.path,
    asOf: peg,
    ref: options.name === undefined ? defaultRef(project.history, branch) : typedRef(options.name),
    squash: options.squash,
    pullRequest: options["pull-request"] ? await planPullRequest(context, project, branch) : undefined,
  };
  const push = await planPush(context, project, { request, message: "" });
  return nothingToPush(push) ?? propose(context, project, push);
}
