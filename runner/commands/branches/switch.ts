import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { code, line, next, paragraph } from "../../../src/document/document.ts";
import { capitalise, count } from "../../../src/document/wording.ts";
import { lastChanged, locationOf } from "../../../src/history/branch.ts";
import { summarise } from "../../diffs/compare.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { livePending } from "../../pending/pending.ts";
import { findBranch } from "../../places/find-branch.ts";
import { branchLink, placeLink } from "../../places/names.ts";
import { changesTable } from "../../places/tables.ts";

export async function switchBranch(context: Context, { args, options }: Command<"switch">): Promise<Outcome> {
  const { project, branch, peg } = await findBranch(context, args.branch);
  if (peg !== undefined) {
    throw new CommandError("usage", "The current branch is always as it is today. Leave out the revision.");
  }
  const { state } = context.job;
  const previous =
    state.project === project.name && !options.quiet ? project.history.branchAt(state.branch ?? "") : undefined;
  const sides = previous && { base: locationOf(lastChanged(previous)), head: locationOf(lastChanged(branch)) };
  const { changes = [] } = sides && previous !== branch ? await summarise(project, sides) : {};

  const differ = `${capitalise(count(changes.length, "file"))} ${changes.length === 1 ? "differs" : "differ"}`;
  const since = previous && previous !== branch ? line` ${differ} from ${branchLink(project, previous)}.` : [];
  const pending = livePending(context);
  return {
    document: [
      paragraph(line`Switched to ${placeLink(project, branch.path)}.${since}`),
      ...changesTable(changes),
      ...(pending
        ? [paragraph(line`The change ${code(pending.id)} is still pending, with the target that it had.`)]
        : []),
      next("To see what it has to merge", "branch-info"),
    ],
    result: { branch: branch.path, changes },
    remember: { project: project.name, branch: branch.path },
  };
}
