import type { ChangeOf } from "../../../src/changes/change.ts";
import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { formatLocation } from "../../../src/conventions/location.ts";
import { code, line, list, next } from "../../../src/document/document.ts";
import { count } from "../../../src/document/wording.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { planMerge, requireBranch, rereadRecords } from "../../merges/plan-merge.ts";
import { authorise } from "../../pending/authorise.ts";
import { commitChange } from "../../pending/commit-change.ts";
import { type OpenPending, openPending } from "../../pending/pending.ts";
import { checkUpToDate, outOfDate } from "../../pending/write-change.ts";
import type { Project } from "../../repositories/project.ts";

export async function confirm(context: Context, { args }: Command<"confirm">): Promise<Outcome> {
  const open = await openPending(context, args.id);
  const { pending, project } = open;
  const { change } = pending;
  checkConfirmer(context, open, args.id !== undefined);
  authorise(context, project, change);
  checkUpToDate(project, change);
  if (change.kind === "merge") await checkMerge(project, change);
  return commitChange(context, project, {
    change,
    pending: { id: pending.id, conversation: pending.conversation, job: pending.job },
  });
}

function checkConfirmer({ job, person, access }: Context, { pending, project }: OpenPending, named: boolean): void {
  const byId = `confirm ${pending.id}`;
  if (pending.comment === job.request.key) {
    const cause = "A comment cannot confirm its own preview, because nobody has seen it yet.";
    throw new CommandError("usage", cause, next("Once you have read it", byId));
  }
  if (pending.requester === person.id) return;
  const whose = line`The pending change ${code(pending.id)} is ${pending.requester}'s`;
  if (access.roleIn(project) !== "maintainer") {
    throw new CommandError(
      "forbidden",
      line`${whose}. Only they or a maintainer can confirm it.`,
      next("To see it", `status --id ${pending.id}`),
    );
  }
  if (!named)
    throw new CommandError("forbidden", line`${whose}, so name it to show which you mean.`, next("To commit it", byId));
}

async function checkMerge(project: Project, change: ChangeOf<"merge">): Promise<void> {
  const { request, conflicts, source, target, asOf } = change;
  if (conflicts.length > 0) {
    throw new CommandError(
      "conflicts",
      `The merge still has ${count(conflicts.length, "conflict")}, so nothing was committed.`,
      list(conflicts.map(({ path, kind }) => line`${code(path)} (${kind})`)),
      next("To see them", "conflicts"),
    );
  }
  if (request.mode !== "automatic" || request.through !== undefined) return;
  await rereadRecords(
    project,
    requireBranch(project, source.path, source.revision),
    requireBranch(project, target.path),
  );
  const { base, available } = await planMerge(project, { ...request, chosen: undefined }, target.path, asOf);
  if (formatLocation(base) !== formatLocation(change.base) || !available.includes(source.revision)) {
    throw outOfDate(line`A merge record in the log has been edited since the preview`);
  }
}
