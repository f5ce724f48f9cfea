import { placesOf, resultOf } from "../../../src/changes/change.ts";
import type { MergeRequest } from "../../../src/changes/merge.ts";
import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { code, line, next, paragraph } from "../../../src/document/document.ts";
import { type Branch, lastChanged, lineageOf } from "../../../src/history/branch.ts";
import { atLeast } from "../../../src/roles.ts";
import { rememberPreviewed } from "../../approvals/last-shown.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { nothingToMerge } from "../../merges/merge-notices.ts";
import { previewMerge } from "../../merges/preview-merge.ts";
import { userMessage } from "../../pending/log-message.ts";
import { showChange } from "../../pending/preview.ts";
import { assertNoOtherPending, propose } from "../../pending/propose.ts";
import { namingTicket } from "../../places/name-ticket.ts";
import { branchLink, typedPlace } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";
import { prefetchWorkingCopy } from "../prefetch.ts";
import { readMergeRequest } from "./read-merge-request.ts";

export async function merge(context: Context, command: Command<"merge">): Promise<Outcome> {
  const { options } = command;
  const message = userMessage(options.message);
  const { project, target, request } = await readMergeRequest(context, command);
  context.access.requireRead(project, request.mode === "fixed" ? [request.base.path] : [request.source]);
  checkParentPolicy(project, request, target);
  if (!options["dry-run"]) {
    if (!atLeast(context.access.roleIn(project), "developer")) {
      const cause = line`A reader cannot leave a merge pending. Add ${code("--dry-run")} to see what it would do.`;
      throw new CommandError("forbidden", cause);
    }
    assertNoOtherPending(context, project, "merge");
  }

  const wanted = { target, request, message, resolutions: [] };
  const preview = await previewMerge(context, project, wanted, { predict: true, showDiff: options.verbose });
  const { change } = preview;
  context.access.requireRead(project, placesOf(change));
  if (!preview.modified) return nothingToMerge(project, preview);
  if (!options["dry-run"]) {
    const outcome = await propose(context, project, change, preview);
    prefetchWorkingCopy(project, change.target);
    return outcome;
  }
  const named = namingTicket(context, project, context.job.request.conversation, change);
  const { document, result } = await showChange(context, project, named, preview);
  return {
    document: [...document, paragraph(line`Nothing is pending. To merge, leave out ${code("--dry-run")}.`)],
    result: { ...resultOf(change, null), ...result },
    remember: rememberPreviewed(context, project, change),
  };
}

/** Enforces `merge_from_parent = false`. Cherry-picks are allowed, because they are how a fix reaches a release. */
function checkParentPolicy(project: Project, request: MergeRequest, target: Branch): void {
  if (project.settings.merge_from_parent || target.kind !== "branch") return;
  if (request.mode === "fixed" && (request.picks || request.base.revision > request.source.revision)) return;
  const path = request.mode === "fixed" ? request.source.path : request.source;
  const [, ...ancestors] = lineageOf(lastChanged(target));
  const ancestor = ancestors.find(({ branch }) => branch.path === path && branch.path !== target.path);
  if (!ancestor) return;
  const rule = line`${code(project.name)} does not allow merging ${branchLink(project, ancestor.branch)} into a branch that was made from it (${code("merge_from_parent = false")}).`;
  throw new CommandError(
    "forbidden",
    rule,
    next("To carry the work to a new branch instead", `branch-rebase ${typedPlace(project, target.path)}`),
  );
}
