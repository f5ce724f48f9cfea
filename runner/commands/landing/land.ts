import { targetsOf } from "../../../src/changes/change.ts";
import { intentOf } from "../../../src/changes/pending.ts";
import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { code, line, list, next, paragraph } from "../../../src/document/document.ts";
import { formatAddress } from "../../../src/jobs/conversation.ts";
import { entrySchema, type ListedEntry } from "../../../src/landing/queue.ts";
import { limits } from "../../../src/limits.ts";
import { checkedBranch, requiredChecks } from "../../checks/checks.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { locksAhead } from "../../pending/locks.ts";
import { entriesFor, type OpenPending, openPending } from "../../pending/pending.ts";
import { requireAllowed, requireSeen } from "../../pending/policy.ts";
import { type Blocker, isUnmetRule, preflight, reasonsToWait, throwIfBlocked } from "../../pending/preflight.ts";
import { describeNewerWork, toConfirm } from "../../pending/preview.ts";
import { keywordUrl, typedPlace } from "../../places/names.ts";

export async function land(context: Context, { args, options }: Command<"land">): Promise<Outcome> {
  const open = await openPending(context, args.id);
  const { pending, project } = open;
  if (pending.change.kind === "push") {
    const cause = "A push to Git commits nothing in Subversion, so it has no queue.";
    throw new CommandError("usage", cause, next(toConfirm(pending.change), `confirm ${pending.id}`));
  }
  const [first = project.path] = targetsOf(pending.change);
  const path = project.history.place(first)?.path ?? first;
  const entries = await entriesFor(context, project, path);
  const queued = entries.find(({ id }) => id === pending.id);
  if (options.cancel) return cancel(context, open, queued);

  requireSeen(context, "land", open, args.id !== undefined);
  requireAllowed(context, "land", open);
  // The queue brings it up to date, and waits for the rules. It can do nothing about a conflict.
  const blockers = await preflight(context, project, intentOf(pending));
  throwIfBlocked(
    pending.change,
    blockers.filter(({ kind }) => kind === "conflict" || kind === "restored"),
  );
  if (!queued && entries.length >= limits.entriesPerQueue) {
    const cause = `That queue is at its limit of ${limits.entriesPerQueue} changes. Try again when some have landed.`;
    throw new CommandError("limit", cause);
  }
  return enqueue(context, open, path, blockers);
}

/** The ledger makes the entry's steps from here on, and `advanceQueueEntry` takes each. */
async function enqueue(
  context: Context,
  { pending, project }: OpenPending,
  path: string,
  blockers: Blocker[],
): Promise<Outcome> {
  const { job, person, ticket, services } = context;
  const { id, change } = pending;
  const missing = reasonsToWait(blockers);
  const checks = requiredChecks(context, project, change).map(({ name }) => name);
  // There is no single tree to check, so the queue could only refuse it later.
  if (checks.length > 0 && !checkedBranch(context, project, change))
    throwIfBlocked(change, blockers.filter(isUnmetRule));
  const entry = entrySchema.parse({
    id,
    target: { project: project.name, path },
    source: change.kind === "merge" ? change.source : null,
    person: person.id,
    job: job.id,
    progress: { unapproved: missing.some(({ kind }) => kind === "approval") },
  });
  const isReachable = job.request.replyTo.length === 0 && ticket && services.find(ticket.address.service);
  return {
    document: [
      ...describeNewerWork(project, pending),
      ...(await locksAhead(context, project, change)),
      ...(missing.length > 0 ? [paragraph("It waits for this first:"), list(missing.map(({ text }) => text))] : []),
      ...(checks.length > 0 ? [paragraph(`It lands if it passes ${checks.join(", ")} in its turn.`)] : []),
      next("To see the queue", `queue ${typedPlace(project, path)}`),
    ],
    result: { id },
    queue: {
      do: "join",
      entry,
      name: keywordUrl(project, path),
      ticket: isReachable ? formatAddress(ticket.address) : undefined,
    },
  };
}

function cancel(context: Context, { pending, project }: OpenPending, entry?: ListedEntry): Outcome {
  const id = code(pending.id);
  if (!entry) throw new CommandError("not-found", line`${id} is not in a queue.`, next("To see the queue", "queue"));
  requireAllowed(context, "leave", { pending, project, entry });
  if (entry.state === "committing") {
    throw new CommandError("out-of-date", line`It is too late to cancel ${id}, which is being committed.`);
  }
  return {
    document: [
      paragraph(line`Took ${id} out of the queue. It is still pending.`),
      next("To drop it", `revert ${pending.id}`),
    ],
    result: { cancelled: pending.id },
    queue: { do: "leave", id: pending.id },
  };
}
