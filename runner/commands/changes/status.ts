import { resultOf } from "../../../src/changes/change.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { type Block, code, firstFew, type Line, line, next, paragraph } from "../../../src/document/document.ts";
import { formatDay } from "../../../src/time.ts";
import { requiredChecks, requiredRuns } from "../../checks/checks.ts";
import { checksResult, describeChecks, stepsAfterChecks } from "../../checks/describe-checks.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { describeQueued, findEntry, livePending, openPending } from "../../pending/pending.ts";
import { isOutOfDate } from "../../pending/preflight.ts";
import { describeNewerWork, nextSteps, outstanding, showPending } from "../../pending/preview.ts";
import { placeLink } from "../../places/names.ts";
import { approvalsTable } from "../../places/tables.ts";
import { branchesOfThisTicket, tookTicketsBranch } from "../../places/ticket-branches.ts";
import { changeDetails } from "./change-details.ts";

export async function status(context: Context, { options }: Command<"status">): Promise<Outcome> {
  const { where, project, branch } = await describeCurrentBranch(context);
  if (options.id === undefined && !livePending(context)) {
    const step =
      branch === null ? next("To pick a branch", "branch-list") : next("To see what it has to merge", "branch-info");
    return {
      document: [paragraph(line`${where} Nothing is pending.`), step],
      result: { project, branch, confirm: null, checks: [] },
    };
  }

  const open = await openPending(context, options.id);
  const { id, requester, expiresAt, change } = open.pending;
  const waiting = line`The change ${code(id)}, from ${requester}, is pending until ${formatDay(expiresAt)}.`;
  const outOfDate = isOutOfDate(context, open.project, change);
  const runs = await requiredRuns(context, open.project, change);
  const allStarted = runs.length === requiredChecks(context, open.project, change).length;
  const entry = await findEntry(context, open);
  const steps: Block[] =
    outOfDate && !entry
      ? [
          paragraph("Its target has changed since."),
          next("To preview it again", options.id ? `update --id ${id}` : "update"),
        ]
      : [
          ...stepsAfterChecks(open.pending, runs),
          ...(await outstanding(context, open.project, open.pending, allStarted ? "check" : undefined)),
          ...(entry ? describeQueued(open.project, entry) : nextSteps(context, open.project, open.pending)),
        ];
  const sheet = options.verbose ? await changeDetails(context, open) : undefined;
  const lead = [paragraph(options.id ? waiting : line`${where} ${waiting}`)];
  const preview = await showPending(context, open.project, open.pending, { lead });
  return {
    document: [
      ...preview.document,
      ...(runs.length > 0 || entry ? describeNewerWork(open.project, open.pending) : []),
      ...approvalsTable(open.project, sheet?.approvals ?? []),
      ...describeChecks(runs),
      ...steps,
    ],
    result: {
      project,
      branch,
      ...resultOf(change, id),
      ...preview.result,
      kind: change.kind,
      requester,
      outOfDate,
      checks: checksResult(context, runs),
      ...(sheet && { sheet }),
    },
  };
}

async function describeCurrentBranch(
  context: Context,
): Promise<{ where: Line; project: string | null; branch: string | null }> {
  const { job, access } = context;
  const implied = access.implied();
  const project = implied && (await access.open(implied));
  const { branch } = job.state;
  if (project && job.state.project === project.name && branch) {
    const deleted = project.history.branchAt(branch) ? "" : ", which has been deleted";
    return {
      where: line`The current branch is ${placeLink(project, branch)}${deleted}.`,
      project: project.name,
      branch,
    };
  }
  const found = await branchesOfThisTicket(context);
  const [only] = found;
  if (only && found.length === 1) {
    return { where: tookTicketsBranch(only), project: only.project.name, branch: only.branch.path };
  }
  const where = project
    ? line`This conversation is in ${code(`fcm:${project.name}`)}, with no current branch.`
    : line`This conversation has no project or branch yet.`;
  const names = firstFew(found, (each) => placeLink(each.project, each.branch.path), 10);
  const several = only ? line` ${found.length} branches name this ticket, so switch to one: ${names}.` : [];
  return { where: line`${where}${several}`, project: project?.name ?? null, branch: null };
}
