import type { Change } from "../../src/changes/change.ts";
import type { Pending } from "../../src/changes/pending.ts";
import { placesOf } from "../../src/changes/places-of.ts";
import { resultOf } from "../../src/changes/result-of.ts";
import { CommandError } from "../../src/command-error.ts";
import { type Block, code, line, next, paragraph } from "../../src/document/document.ts";
import { limits } from "../../src/limits.ts";
import { randomId } from "../../src/random-id.ts";
import { DAY } from "../../src/time.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import { nextSteps, previewDocument } from "./preview.ts";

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
  const project = await access.open(access.named(pending.change.project));
  access.requireSight(project, placesOf(pending.change));
  if (pending.requester !== context.person.id && quotesWithheld(project, pending.change)) {
    const cause = line`The log message of ${code(pending.id)} quotes one that you may not read.`;
    throw new CommandError(
      "forbidden",
      line`${cause} Ask ${pending.requester} to merge without ${code("--auto-log")}.`,
    );
  }
  if (pending.expiresAt <= Date.now()) {
    const cause = line`The pending change ${code(pending.id)} expired after ${limits.pendingDays} days. Preview it again.`;
    throw new CommandError("not-found", cause);
  }
  return { pending, project };
}

function quotesWithheld({ history }: Project, change: Change): boolean {
  if (change.kind !== "merge" || change.request.mode !== "automatic" || !change.request.autoLog) return false;
  return change.available.some((each) => history.commit(each).message !== history.whole.commit(each).message);
}

/** Refuses, before any slow work, a change that may not take the place of the one that is pending. */
export function checkRoomFor(context: Context, project: Project, kind: Change["kind"]): void {
  context.access.require(project, "developer");
  if (context.job.request.conversation === null) {
    throw new CommandError("usage", "A page view cannot leave a change pending. Run it as a command.");
  }
  const pending = livePending(context);
  if (!pending) return;
  if (kind === "merge" && pending.change.kind === "merge") {
    context.access.require({ name: pending.change.project }, "developer");
    return;
  }
  const cause = line`The change ${code(pending.id)}, from ${pending.requester}, is still pending here. Confirm or revert it first.`;
  throw new CommandError("exists", cause, next("To see it", "status"), next("To drop it", "revert"));
}

/** Leaves a new change pending, and shows it. */
export function propose(context: Context, project: Project, change: Change, notes: Block[] = []): Outcome {
  checkRoomFor(context, project, change.kind);
  const older = livePending(context);
  const replaced = older ? [paragraph(line`It replaces the preview ${code(older.id)}.`)] : [];
  const conversation = context.job.request.conversation ?? "";
  return leavePending(context, { project, change, conversation, replacing: context.job.pending }, [
    ...notes,
    ...replaced,
  ]);
}

/** Replaces a pending change with an amended one. It gets a new id, so that nobody can confirm it unseen. */
export function amend(context: Context, { pending, project }: OpenPending, change: Change, notes: Block[]): Outcome {
  context.access.require(project, "developer");
  return leavePending(context, { project, change, conversation: pending.conversation, replacing: pending }, notes);
}

interface Proposal {
  project: Project;
  change: Change;
  conversation: string;
  replacing: Pending | undefined;
}

function leavePending(
  context: Context,
  { project, change, conversation, replacing }: Proposal,
  notes: Block[],
): Outcome {
  const { job, person, access } = context;
  access.requireSight(project, placesOf(change));
  const pending = {
    id: randomId(6),
    conversation,
    requester: person.id,
    job: job.id,
    comment: job.request.key,
    expiresAt: Date.now() + limits.pendingDays * DAY,
    change,
  };
  return {
    document: [...previewDocument(project, change, notes), ...nextSteps(context, project, pending)],
    result: resultOf(change, pending.id),
    putPending: pending,
    dropPending: replacing,
  };
}
