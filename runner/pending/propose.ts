import type { Change } from "../../src/changes/change.ts";
import { additionsOf, hasConflicts, placesOf } from "../../src/changes/change.ts";
import type { Pending } from "../../src/changes/pending.ts";
import { resultOf } from "../../src/changes/result-of.ts";
import { CommandError } from "../../src/command-error.ts";
import type { Block } from "../../src/document/document.ts";
import { code, firstFew, line, next, paragraph, strong } from "../../src/document/document.ts";
import { isVersionOf } from "../../src/landing/queue.ts";
import { limits } from "../../src/limits.ts";
import { randomId } from "../../src/random-id.ts";
import { DAY } from "../../src/time.ts";
import { kindOf } from "../changes/kinds.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import { lostAdditions } from "../landing/describe-additions.ts";
import { leadOf, withChecksResult } from "../landing/describe-checks.ts";
import { findAbout } from "../landing/log-heading.ts";
import { assignMakers } from "../landing/makers.ts";
import { rememberPreviewed } from "../landing/shown.ts";
import { startChecks } from "../landing/start-checks.ts";
import type { Project } from "../repositories/project.ts";
import type { OpenPending } from "./pending.ts";
import { livePending } from "./pending.ts";
import { requireAllowed } from "./policy.ts";
import type { Presentation } from "./preview.ts";
import { nextSteps, outstanding, showPending } from "./preview.ts";

const PATHS_SHOWN = 5;

/** Refuses, before any slow work, a change that may not take the place of the one that is pending. */
export function checkRoomFor(context: Context, project: Project, kind: Change["kind"]): void {
  context.access.require(project, "developer");
  if (context.job.request.conversation === null) {
    throw new CommandError("usage", "A page view cannot leave a change pending. Run it as a command.");
  }
  const pending = livePending(context);
  // A queued change keeps its place, but for a new preview of the same merge.
  if (!pending || context.job.queued) return;
  if (kind === "merge" && pending.change.kind === "merge") {
    context.access.require({ name: pending.change.project }, "developer");
    return;
  }
  const cause = line`The change ${code(pending.id)}, from ${pending.requester}, is still pending here. Confirm or revert it first.`;
  throw new CommandError("exists", cause, next("To see it", "status"), next("To drop it", "revert"));
}

/** Leaves a new change pending, and shows it. */
export async function propose(
  context: Context,
  project: Project,
  change: Change,
  presentation: Presentation = {},
): Promise<Outcome> {
  checkRoomFor(context, project, change.kind);
  const older = livePending(context);
  const staysQueued = older && context.job.queued && !isVersionOf(older.change, change);
  const replacing = staysQueued ? undefined : context.job.pending;
  const replaced = older && replacing ? [describeReplaced(older, change)] : [];
  const conversation = context.job.request.conversation ?? "";
  const notes = [...(presentation.notes ?? []), ...replaced];
  return leavePending(context, { project, change, conversation, replacing, amends: false }, { ...presentation, notes });
}

/** `update` keeps resolutions and a check's files. A new preview of the same merge starts again without them. */
function describeReplaced({ id, change: older }: Pending, change: Change): Block {
  const replaces = line`It replaces the preview ${code(id)}.`;
  if (older.kind !== "merge" || !isVersionOf(older, change)) return paragraph(replaces);
  const paths = [...new Set([...older.resolutions, ...additionsOf(older)].map(({ path }) => path))];
  if (paths.length === 0) return paragraph(replaces);
  const lost = strong("What was resolved or added there is not carried over:");
  return paragraph(line`${replaces} ${lost} ${firstFew(paths, PATHS_SHOWN, (path) => code(path || "."))}.`);
}

/** Replaces a pending change with an amended one. It gets a new id, so that nobody can confirm it unseen. */
export async function amend(
  context: Context,
  open: OpenPending,
  change: Change,
  presentation: Presentation,
): Promise<Outcome> {
  const { pending, project } = open;
  requireAllowed(context, "amend", open);
  const draft = { project, change, conversation: pending.conversation, replacing: pending, amends: true };
  return leavePending(context, draft, presentation);
}

/** Previews a pending change again at HEAD, as `wanted` has it. With `check`, its checks start too. */
export async function updatePending(
  context: Context,
  open: OpenPending,
  wanted: Change,
  { check = false } = {},
): Promise<Outcome> {
  const { project, pending } = open;
  const { change, empty, ...replanned } = await kindOf(wanted).replan(context, project, wanted, {});
  if (empty) return { ...empty, dropPending: pending };
  const notes = [...lostAdditions(wanted, change), ...replanned.notes];
  if (!check || hasConflicts(change)) return amend(context, open, change, { notes });
  const runs = await startChecks(context, project, { ...pending, change });
  return withChecksResult(
    context,
    await amend(context, open, change, { lead: [paragraph(leadOf(project, change, runs))], notes }),
    runs,
  );
}

interface Draft {
  project: Project;
  change: Change;
  conversation: string;
  replacing: Pending | undefined;
  amends: boolean;
}

async function leavePending(
  context: Context,
  { project, change, conversation, replacing, amends }: Draft,
  presentation: Presentation,
): Promise<Outcome> {
  const { job, person, access } = context;
  access.requireSight(project, placesOf(change));
  const pending: Pending = {
    id: randomId(6),
    conversation,
    requester: person.id,
    job: job.id,
    comment: job.request.key,
    expiresAt: Date.now() + limits.pendingDays * DAY,
    change: { ...change, diff: await kindOf(change).smallDiff(context, project, change) },
    makers: assignMakers(change, person.id, amends ? replacing : undefined),
  };
  pending.about = await findAbout(context, project, pending);
  const preview = await showPending(context, project, pending, presentation);
  return {
    document: [
      ...preview.document,
      ...(await outstanding(context, project, pending)),
      ...nextSteps(context, project, pending),
    ],
    result: { ...resultOf(change, pending.id), ...preview.result },
    remember: rememberPreviewed(context, project, change),
    putPending: pending,
    dropPending: replacing,
  };
}
