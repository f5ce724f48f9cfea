import { isDeepStrictEqual } from "node:util";
import type { Change, ChangeOf } from "../../src/changes/change.ts";
import { intentOf } from "../../src/changes/pending.ts";
import { CommandError } from "../../src/command-error.ts";
import { formatLocation } from "../../src/conventions/location.ts";
import { code, line, list, next } from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import { requireRulesMet } from "../landing/gate.ts";
import { rulesFor } from "../landing/rules-for.ts";
import { planMerge, requireBranch, rereadRecords } from "../merges/plan-merge.ts";
import type { Project } from "../repositories/project.ts";
import { styleOf } from "../styles/style-of.ts";
import { authorise } from "./authorise.ts";
import { commitChange } from "./commit-change.ts";
import type { OpenPending } from "./pending.ts";
import { toConfirm } from "./preview.ts";
import { pushChange } from "./push-change.ts";
import { checkUpToDate, outOfDate } from "./write-change.ts";

/** Commits a pending change as `context.person`, if it is still what was previewed and the rules are met. */
export async function confirmPending(
  context: Context,
  { pending, project }: OpenPending,
  override?: string,
): Promise<Outcome> {
  const { change } = pending;
  authorise(context, project, change);
  checkUpToDate(context, project, { change, override });
  if (change.kind === "push") return pushChange(context, change, intentOf(pending).pending);
  if (change.kind === "merge") await checkMerge(project, change);
  // The rules are checked again under the lock. This spares a change that is plainly blocked the wait, and the merge.
  if (override === undefined && rulesFor(context, project, change)) await requireRulesMet(context, project, pending);
  return commitChange(context, project, intentOf(pending, override));
}

/** Refuses unless the change is the person's to confirm, and they can have seen it. */
export function checkConfirmer(
  { job, person, access }: Context,
  { pending, project }: OpenPending,
  named: boolean,
  command: "confirm" | "land" = "confirm",
): void {
  const byId = `${command} ${pending.id}`;
  if (pending.comment === job.request.key) {
    const cause = `A comment cannot ${command} its own preview, because nobody has seen it yet.`;
    throw new CommandError("usage", cause, next("Once you have read it", byId));
  }
  if (pending.requester === person.id) return;
  const whose = line`The pending change ${code(pending.id)} is ${pending.requester}'s`;
  if (access.roleIn(project) !== "maintainer") {
    throw new CommandError(
      "forbidden",
      line`${whose}. Only they or a maintainer can ${command} it.`,
      next("To see it", `status --id ${pending.id}`),
    );
  }
  if (!named)
    throw new CommandError(
      "forbidden",
      line`${whose}, so name it to show which you mean.`,
      next(toConfirm(pending.change), byId),
    );
}

export function checkResolved(change: Change): void {
  if (change.kind !== "merge" || change.conflicts.length === 0) return;
  throw new CommandError(
    "conflicts",
    `The merge still has ${count(change.conflicts.length, "conflict")}, so nothing was committed.`,
    list(change.conflicts.map(({ path, kind }) => line`${code(path)} (${kind})`)),
    next("To see them", "conflicts"),
  );
}

async function checkMerge(project: Project, change: ChangeOf<"merge">): Promise<void> {
  const { request, source, target, asOf } = change;
  checkResolved(change);
  if (request.mode !== "automatic" || styleOf(project).svnTracks) return;
  await rereadRecords(
    project,
    requireBranch(project, source.path, source.revision),
    requireBranch(project, target.path),
  );
  const { base, available } = await planMerge(project, { ...request, chosen: undefined }, target.path, asOf);
  const isOffered = request.replay
    ? isDeepStrictEqual(available, change.available)
    : available.includes(source.revision);
  if (formatLocation(base) !== formatLocation(change.base) || !isOffered) {
    throw outOfDate(line`A merge record in the log has been edited since the preview`);
  }
}
