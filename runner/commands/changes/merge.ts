import { placesOf } from "../../../src/changes/change.ts";
import { resultOf } from "../../../src/changes/result-of.ts";
import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { code, line, paragraph } from "../../../src/document/document.ts";
import { atLeast } from "../../../src/roles.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { rememberPreviewed } from "../../landing/shown.ts";
import { nothingToMerge } from "../../merges/merge-notices.ts";
import { previewMerge } from "../../merges/preview-merge.ts";
import { showChange } from "../../pending/preview.ts";
import { checkRoomFor, propose } from "../../pending/propose.ts";
import { userMessage } from "../../pending/user-message.ts";
import { namingTicket } from "../../places/name-ticket.ts";
import { checkParentPolicy } from "./parent-policy.ts";
import { readMergeRequest } from "./read-merge-request.ts";

export async function merge(context: Context, command: Command<"merge">): Promise<Outcome> {
  const { options } = command;
  const message = userMessage(options.message);
  const { project, target, request } = await readMergeRequest(context, command);
  context.access.requireSight(project, request.mode === "fixed" ? [request.base.path] : [request.source]);
  checkParentPolicy(project, request, target);
  if (!options["dry-run"]) {
    if (!atLeast(context.access.roleIn(project), "developer")) {
      const cause = line`A reader cannot leave a merge pending. Add ${code("--dry-run")} to see what it would do.`;
      throw new CommandError("forbidden", cause);
    }
    checkRoomFor(context, project, "merge");
  }

  const wanted = { target, request, message, resolutions: [] };
  const preview = await previewMerge(context, project, wanted, { predict: true, showDiff: options.verbose });
  const { change } = preview;
  context.access.requireSight(project, placesOf(change));
  if (!preview.modified) return nothingToMerge(project, preview);
  if (!options["dry-run"]) return propose(context, project, change, preview);
  const named = namingTicket(context, project, context.job.request.conversation, change);
  const { document, result } = await showChange(context, project, named, preview);
  return {
    document: [...document, paragraph(line`Nothing is pending. To merge, leave out ${code("--dry-run")}.`)],
    result: { ...resultOf(change, null), ...result },
    remember: rememberPreviewed(context, project, change),
  };
}
