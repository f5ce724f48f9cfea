import { type Change, placesOf } from "../../src/changes/change.ts";
import type { Pending } from "../../src/changes/pending.ts";
import { CommandError } from "../../src/command-error.ts";
import { type Block, code, line, next, paragraph } from "../../src/document/document.ts";
import type { ListedEntry } from "../../src/landing/queue.ts";
import { limits } from "../../src/limits.ts";
import type { Context } from "../jobs/context.ts";
import { keywordUrl, typedPlace } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";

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
  const { job, edge, access, heldLease } = context;
  const id = typedId?.toLowerCase().replace(/[.,!]$/, "");
  const pending =
    id === undefined || id === job.pending?.id ? job.pending : await edge.call("findPending", { id }, heldLease.signal);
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
  const project = await access.openNamed(pending.change.project);
  access.requireRead(project, placesOf(pending.change));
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

/** A pending change's entry, if it is in a queue. */
export async function findEntry({ edge, heldLease }: Context, open: OpenPending): Promise<ListedEntry | undefined> {
  const entries = await edge.call("listEntries", { project: open.project.name }, heldLease.signal);
  return entries.find(({ id }) => id === open.pending.id);
}

/** In place of the usual next steps, since `update` would cost the change its place. */
export function describeQueued(project: Project, { id, target, person }: ListedEntry): Block[] {
  const where = line`${code(id)} is in the queue for ${code(keywordUrl(project, target.path))}, put there by ${person}.`;
  return [
    paragraph(line`${where} The queue keeps it up to date with its target.`),
    next("To see the queue", `queue ${typedPlace(project, target.path)}`),
  ];
}

export async function entriesFor({ edge, heldLease }: Context, project: Project, path: string): Promise<ListedEntry[]> {
  const entries = await edge.call("listEntries", { project: project.name }, heldLease.signal);
  return entries.filter(({ target }) => target.path === path);
}
