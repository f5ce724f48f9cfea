import type { Push } from "../../src/changes/change.ts";
import { resultOf } from "../../src/changes/result-of.ts";
import { CommandError } from "../../src/command-error.ts";
import { code, line, next, paragraph } from "../../src/document/document.ts";
import { commitName, destinationOf } from "../git/describe-push.ts";
import { planPush } from "../git/plan-push.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import { authorise } from "./authorise.ts";
import { amend, type OpenPending } from "./pending.ts";

/** The answer when a push has nothing to do, if it has not. */
export function nothingToPush(push: Push): Outcome | undefined {
  if (push.commits.length > 0 || push.request.pullRequest) return undefined;
  const cause = line`${destinationOf(push)} is at ${commitName(push.commit)}, which is r${push.source.revision}.`;
  return { document: [paragraph(line`Nothing to push: ${cause}`)], result: resultOf(push, null) };
}

/** Previews a pending push again, for `update`, or with the message that `commit -m` gives. */
export async function redoPush(context: Context, open: OpenPending, earlier: Push): Promise<Outcome> {
  const { project, pending } = open;
  authorise(context, project, earlier);
  if (earlier.message !== "" && !earlier.request.squash) {
    const cause = line`Each commit of a push has its revision's message. Only one made with ${code("--squash")} takes another.`;
    throw new CommandError("usage", cause, next("To push it as it is", `confirm ${pending.id}`));
  }
  const push = await planPush(context, project, earlier);
  const idle = nothingToPush(push);
  return idle ? { ...idle, dropPending: pending } : amend(context, open, push, []);
}
