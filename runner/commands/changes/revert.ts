import type { Pending } from "../../../src/changes/pending.ts";
import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { code, line, next, paragraph } from "../../../src/document/document.ts";
import { kindOf } from "../../changes/kinds.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { openPending } from "../../pending/pending.ts";
import { isOwnerOrMaintainer, requireAllowed } from "../../pending/policy.ts";

export async function revert(context: Context, { args }: Command<"revert">): Promise<Outcome> {
  const { access, job } = context;
  // People type `svn revert -R .` out of habit.
  const id = args.id === "." ? undefined : args.id;
  const own = id === undefined || id === job.pending?.id ? job.pending : undefined;
  if (own && !access.find(own.change.project)) return dropOrphaned(context, own);
  const { pending, project } = await openPending(context, id);
  requireAllowed(context, "drop", { pending, project, isHere: pending.conversation === job.request.conversation });
  return {
    document: [
      paragraph(
        line`Dropped ${code(pending.id)}, and committed nothing. It was to ${kindOf(pending.change).summarise(project, pending.change)}`,
      ),
      next("To see where things stand", "status"),
    ],
    result: { dropped: pending.id },
    dropPending: pending,
  };
}

/** A change whose project has left the configuration would otherwise block its conversation until it expired. */
function dropOrphaned(context: Context, pending: Pending): Outcome {
  if (!isOwnerOrMaintainer(context, context.person.role, pending.requester)) {
    const cause = line`The project of ${code(pending.id)} is gone, so only ${pending.requester} or a maintainer can drop it.`;
    throw new CommandError("forbidden", cause);
  }
  return {
    document: [paragraph(line`Dropped ${code(pending.id)}, and committed nothing.`)],
    result: { dropped: pending.id },
    dropPending: pending,
  };
}
