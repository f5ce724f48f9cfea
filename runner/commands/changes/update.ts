import type { Command } from "../../../src/commands/catalogue.ts";
import { next, paragraph } from "../../../src/document/document.ts";
import { addArtifacts } from "../../checks/artifacts.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { livePending, openPending } from "../../pending/pending.ts";
import { requireAllowed } from "../../pending/policy.ts";
import { updatePending } from "../../pending/propose.ts";

export async function update(context: Context, { options }: Command<"update">): Promise<Outcome> {
  const { id, "from-check": check } = options;
  if (id === undefined && check === undefined && !livePending(context)) {
    const lead = "Nothing is pending, and the current branch is always up to date.";
    return {
      document: [paragraph(lead), next("To bring in its parent's changes", "merge")],
      result: { changes: [], confirm: null },
    };
  }
  const open = await openPending(context, id);
  const { project, pending } = open;
  requireAllowed(context, "update", open);
  const change = check === undefined ? pending.change : await addArtifacts(context, project, pending, check);
  return updatePending(context, open, change, { check: check !== undefined });
}
