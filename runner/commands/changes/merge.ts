import { placesOf } from "../../../src/changes/places-of.ts";
import { resultOf } from "../../../src/changes/result-of.ts";
import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { code, line, paragraph } from "../../../src/document/document.ts";
import { lastChanged, locationOf } from "../../../src/history/branch.ts";
import { atLeast } from "../../../src/roles.ts";
import { anticipate } from "../../jobs/anticipate.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { rememberPreviewed } from "../../landing/shown.ts";
import { looksForeseeable } from "../../merges/foresee/preview-foreseen.ts";
import { nothingToMerge, previewToday } from "../../merges/preview-today.ts";
import { checkoutFor } from "../../merges/with-merge.ts";
import { withLocks } from "../../pending/locks.ts";
import { checkRoomFor, propose } from "../../pending/pending.ts";
import { previewDocument } from "../../pending/preview.ts";
import { userMessage } from "../../pending/user-message.ts";
import { namingTicket } from "../../places/name-ticket.ts";
import { checkParentPolicy } from "./parent-policy.ts";
import { readMergeRequest } from "./read-merge-request.ts";

/** How long the working copy that `confirm` will need waits, in ms, so as not to hold up the reply. */
const REPLY_FIRST = 200;

export async function merge(context: Context, command: Command<"merge">): Promise<Outcome> {
  const { options } = command;
  const message = userMessage(options.message);
  anticipate(context, async (guess) => {
    const { project, target, request } = await readMergeRequest(guess, command);
    if (await looksForeseeable(project, request, target)) return;
    project.repository.workingCopies.headFor(locationOf(lastChanged(target)));
  });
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

  const wanted = { target, request, message, resolutions: [], showDiff: options.verbose, foresee: true };
  const { change, notes, modified, foreseen } = await previewToday(context, project, wanted);
  context.access.requireSight(project, placesOf(change));
  if (!modified) return nothingToMerge(project, { change, notes });
  if (!options["dry-run"]) {
    const proposal = await propose(context, project, change, notes);
    if (foreseen) setTimeout(() => project.repository.workingCopies.warm(checkoutFor(change)), REPLY_FIRST).unref();
    return { ...proposal, locks: foreseen?.locks };
  }
  const outcome = {
    document: [
      ...previewDocument(project, namingTicket(context, project, context.job.request.conversation, change), notes),
      paragraph(line`Nothing is pending. To merge, leave out ${code("--dry-run")}.`),
    ],
    result: resultOf(change, null),
    remember: rememberPreviewed(context, project, change),
    locks: foreseen?.locks,
  };
  return withLocks(context, outcome, change);
}
