import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { line, next, paragraph } from "../../../src/document/document.ts";
import { planDeletion } from "../../edits/plan-deletion.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { assertNoOtherPending, propose } from "../../pending/propose.ts";
import { findBranch } from "../../places/find-branch.ts";
import { placeLink, typedPlace } from "../../places/names.ts";
import { branchDetails } from "./branch-details.ts";
import { relationWithParent } from "./branch-info.ts";

export async function branchDelete(context: Context, { args, options }: Command<"branch-delete">): Promise<Outcome> {
  const { project, branch, peg, path = branch.path } = await findBranch(context, args.branch);
  if (branch.kind !== "branch" || path !== branch.path) {
    const what = path === branch.path ? `a ${branch.kind}` : "inside a branch";
    const instead = branch.kind === "trunk" ? [] : [next("To delete it anyway", `delete ${typedPlace(project, path)}`)];
    throw new CommandError("usage", line`${placeLink(project, path)} is ${what}, not a branch.`, ...instead);
  }
  if (peg !== undefined) throw new CommandError("usage", "A branch is deleted as it is today. Leave out the revision.");
  assertNoOtherPending(context, project, "branch-delete");

  const { change, notes } = await planDeletion(project, [branch]);
  const subject = { branch, revision: change.asOf };
  return propose(context, project, change, {
    notes: [
      ...(change.safe ? [paragraph("It has no unmerged work and no live children.")] : notes),
      ...(await branchDetails(project, subject, options, await relationWithParent(context, project, subject))),
    ],
  });
}
