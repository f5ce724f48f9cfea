import { addedArtifacts, type Change, hasConflicts, placesOf, resultOf } from "../../src/changes/change.ts";
import type { Pending } from "../../src/changes/pending.ts";
import { CommandError } from "../../src/command-error.ts";
import { type Block, code, firstFew, line, next, paragraph, strong } from "../../src/document/document.ts";
import { isVersionOf } from "../../src/landing/queue.ts";
import { limits } from "../../src/limits.ts";
import { randomId } from "../../src/random-id.ts";
import { DAY } from "../../src/time.ts";
import { rememberPreviewed } from "../approvals/last-shown.ts";
import { assignEditors } from "../approvals/manual-edits.ts";
import { kindOf } from "../changes/kinds.ts";
import { lostArtifacts } from "../checks/artifacts.ts";
import { startChecks } from "../checks/checks.ts";
import { checksHeadline, withChecksResult } from "../checks/describe-checks.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import { findMessageFacts } from "./log-message.ts";
import { livePending, type OpenPending } from "./pending.ts";
import { requireAllowed } from "./policy.ts";
import { nextSteps, outstanding, type Presentation, showPending } from "./preview.ts";

/** Refuses a new preview while another change is pending here. Call it before any slow work. */
export function assertNoOtherPending(context: Context, project: Project, kind: Change["kind"]): void {
  context.access.require(project, "developer");
  if (context.job.request.conversation === null) {
    throw new CommandError("usage", "A page view cannot leave a change pending. Run it as a command.");
  }
  const pending = livePending(context);
  // A queued change is not in the way: it stays queued, unless this is a new preview of the same merge.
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
  assertNoOtherPending(context, project, change.kind);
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
  const paths = [...new Set([...older.resolutions, ...addedArtifacts(older)].map(({ path }) => path))];
  if (paths.length === 0) return paragraph(replaces);
  const lost = strong("What was resolved or added there is not carried over:");
  return paragraph(line`${replaces} ${lost} ${firstFew(paths, (path) => code(path || "."))}.`);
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
  const notes = [...lostArtifacts(wanted, change), ...replanned.notes];
  if (!check || hasConflicts(change)) return amend(context, open, change, { notes });
  const runs = await startChecks(context, project, { ...pending, change });
  return withChecksResult(
    context,
    await amend(context, open, change, { lead: [paragraph(checksHeadline(project, change, runs))], notes }),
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
  access.requireRead(project, placesOf(change));
  const pending: Pending = {
    id: randomId(6),
    conversation,
    requester: person.id,
    job: job.id,
    comment: job.request.key,
    expiresAt: Date.now() + limits.pendingDays * DAY,
    change: { ...change, diff: await kindOf(change).smallDiff(context, project, change) },
    makers: assignEditors(change, person.id, amends ? replacing : undefined),
  };
  pending.about = await findMessageFacts(context, project, pending);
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
