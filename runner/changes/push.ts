import { type Push, resultOf } from "../../src/changes/change.ts";
import { line, paragraph } from "../../src/document/document.ts";
import { commitName, destinationOf, pushDetails, summarisePush } from "../git/describe-push.ts";
import { planPush } from "../git/plan-push.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import type { Kind, Replanned } from "./kind.ts";

/** A push to Git. It changes nothing in Subversion, so it has no diff there, and meets no lock. */
export const pushKind: Kind<Push> = {
  verb: "push",
  summarise: summarisePush,
  details: pushDetails,
  diff: async () => "",
  smallDiff: async () => undefined,
  touched: () => ({ edited: new Set(), removed: new Set() }),

  async replan(context: Context, project: Project, earlier: Push): Promise<Replanned> {
    const change = await planPush(context, project, earlier);
    return { change, notes: [], empty: nothingToPush(change) };
  },
};

/** The answer for a push that has nothing to do. Nothing, if there is something to push. */
export function nothingToPush(push: Push): Outcome | undefined {
  if (push.commits.length > 0 || push.request.pullRequest) return undefined;
  const cause = line`${destinationOf(push)} is at ${commitName(push.commit)}, which is r${push.source.revision}.`;
  return { document: [paragraph(line`Nothing to push: ${cause}`)], result: resultOf(push, null) };
}
