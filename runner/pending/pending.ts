import type { Change } from "../../src/changes/change.ts";
import type { Pending } from "../../src/changes/pending.ts";
import { placesOf } from "../../src/changes/places-of.ts";
import { resultOf } from "../../src/changes/result-of.ts";
import { CommandError } from "../../src/command-error.ts";
import { type Block, code, firstFew, line, next, paragraph, strong } from "../../src/document/document.ts";
import { isVersionOf } from "../../src/landing/queue.ts";
import { limits } from "../../src/limits.ts";
import { randomId } from "../../src/random-id.ts";
import { DAY } from "../../src/time.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import { findAbout } from "../landing/log-heading.ts";
import { assignMakers } from "../landing/makers.ts";
import { rememberPreviewed } from "../landing/shown.ts";
import type { Project } from "../repositories/project.ts";
import { withSmallDiff } from "./diff-change.ts";
import { nextSteps, outstanding, showPending } from "./preview.ts";

const PATHS_SHOWN = 5;

export interface OpenPending {
  pending: Pending;
  project: Project;
}

/** This conversation's pending change, unless it has expired. */
export function livePending({ job }: Context): Pending | undefined {
  return job.pending && job.pending.expiresAt > Date.now() ? job.pending : undefined;
}

/** The pending change with an id, from any conversation, or else this conversation's own. */
export async function openPending(context: Context, typedId: string | undefined): Promise<OpenPending> {
  const { job, edge, access, hold } = context;
  const id = typedId?.toLowerCase().replace(/[.,!]$/, "");
  const pending =
    id === undefined || id === job.pending?.id ? job.pending : await edge.call("findPending", { id }, hold.signal);
  if (!pending) {
    const cause =
      id === undefined
        ? "Nothing is pending in this conversation. Preview a merge or a commit first."
        : line`There is no pending change ${code(id)}. It may have been confirmed, dropped, or amended and given a new id.`;
    throw new CommandError("not-found", cause, next("To see where things stand", "status"));
  }
  if (!access.find(pending.change.project)) {
    const cause = line`The change ${code(pending.id)} is in a project that the bot no longer serves.`;
    const steps = pending.id === job.pending?.id ? [next("To drop it", "revert")] : [];
    throw new CommandError("not-found", line`${cause} It is kept, in case an administrator puts that back.`, ...steps);
  }
  const project = await access.open(access.named(pending.change.project));
  access.requireSight(project, placesOf(pending.change));
  if (pending.requester !== context.person.id && quotesWithheld(project, pending.change)) {
    const cause = line`The log message of ${code(pending.id)} quotes one that you may not read.`;
    throw new CommandError(
      "forbidden",
      line`${cause} Ask ${pending.requester} to merge without ${code("--auto-log")}, or to pick with ${code("--custom")}.`,
    );
  }
  if (pending.expiresAt <= Date.now()) {
    const cause = line`The pending change ${code(pending.id)} expired after ${limits.pendingDays} days. Preview it again.`;
    throw new CommandError("not-found", cause);
  }
  const { shown } = job.request;
  if (shown && (shown.id !== pending.id || shown.asOf !== pending.change.asOf)) {
    const cause = line`${code(pending.id)} is no longer as your page shows it, so nothing was done. Read the new version first.`;
    throw new CommandError("out-of-date", cause);
  }
  return { pending, project };
}

function quotesWithheld({ history }: Project, change: Change): boolean {
  if (change.kind !== "merge") return false;
  const { request, available } = change;
  const quoted = request.mode === "fixed" ? (request.revisions ?? []) : request.autoLog ? available : [];
  return quoted.some((each) => history.commit(each).message !== history.whole.commit(each).message);
}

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
  notes: Block[] = [],
): Promise<Outcome> {
  checkRoomFor(context, project, change.kind);
  const older = livePending(context);
  const staysQueued = older && context.job.queued && !isVersionOf(older.change, change);
  const replacing = staysQueued ? undefined : context.job.pending;
  const replaced = older && replacing ? [describeReplaced(older, change)] : [];
  const conversation = context.job.request.conversation ?? "";
  return leavePending(context, { project, change, conversation, replacing, amends: false }, [...notes, ...replaced]);
}

/** `update` keeps resolutions and a check's files. A new preview of the same merge starts again without them. */
function describeReplaced({ id, change: older }: Pending, change: Change): Block {
  const replaces = line`It replaces the preview ${code(id)}.`;
  if (older.kind !== "merge" || !isVersionOf(older, change)) return paragraph(replaces);
  const paths = [...new Set([...older.resolutions, ...(older.additions ?? [])].map(({ path }) => path))];
  if (paths.length === 0) return paragraph(replaces);
  const lost = strong("What was resolved or added there is not carried over:");
  return paragraph(line`${replaces} ${lost} ${firstFew(paths, PATHS_SHOWN, (path) => code(path || "."))}.`);
}

/** Replaces a pending change with an amended one. It gets a new id, so that nobody can confirm it unseen. */
export async function amend(
  context: Context,
  { pending, project }: OpenPending,
  change: Change,
  notes: Block[],
): Promise<Outcome> {
  context.access.require(project, "developer");
  return leavePending(
    context,
    { project, change, conversation: pending.conversation, replacing: pending, amends: true },
    notes,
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
  notes: Block[],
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
    change: await withSmallDiff(context, project, change),
    makers: assignMakers(change, person.id, amends ? replacing : undefined),
  };
  pending.about = await findAbout(context, project, pending);
  return {
    document: [
      ...showPending(context, project, pending, notes),
      ...(await outstanding(context, project, pending)),
      ...nextSteps(context, project, pending),
    ],
    result: resultOf(change, pending.id),
    remember: rememberPreviewed(context, project, change),
    putPending: pending,
    dropPending: replacing,
  };
}
