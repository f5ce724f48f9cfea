import { isDeepStrictEqual } from "node:util";
import { addedArtifacts, type Change } from "../../src/changes/change.ts";
import { findingsOf } from "../../src/changes/merge.ts";
import { intentOf, type Pending, type SvnIntent } from "../../src/changes/pending.ts";
import { CommandError, LostRace } from "../../src/command-error.ts";
import { code, type Document, type Line, line, list, next, paragraph } from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import { hasNoChecker, hasVerdict, type Run } from "../../src/landing/checks.ts";
import { type Entry, type Need, type Progress, subscriberOf } from "../../src/landing/queue.ts";
import { limits } from "../../src/limits.ts";
import type { ReplanOptions } from "../changes/kind.ts";
import { kindOf } from "../changes/kinds.ts";
import { pinSource } from "../changes/merge.ts";
import { requestChecks, requiredChecks, requiredRuns } from "../checks/checks.ts";
import { describeChecks } from "../checks/describe-checks.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import { findEntry, type OpenPending, openPending } from "../pending/pending.ts";
import { requireAllowed } from "../pending/policy.ts";
import { Blocked, listConflicts, preflight, reasonsToWait, throwIfBlocked } from "../pending/preflight.ts";
import { previewAgain } from "../pending/preview.ts";
import { placeLink } from "../places/names.ts";
import type { UnmetRule } from "../rules/rules.ts";
import { isTransient, SvnError } from "../svn/svn-error.ts";
import { afterCommit } from "./after-commit.ts";
import { commitChange, resumeLanding } from "./land-change.ts";

/**
 * Takes an entry of the merge queue as far as it can go now, as the person who queued it. It never waits: it says what
 * it needs, and the ledger makes another step when that may have come. A failure takes the entry out.
 */
export function advanceQueueEntry(context: Context, entry: Entry): Promise<Outcome> {
  const { intent } = context.job;
  return (intent ? resumeLanding(context, intent) : advance(context, entry)).catch((error: unknown) =>
    retry(entry, error),
  );
}

async function advance(context: Context, entry: Entry): Promise<Outcome> {
  const open = await openPending(context, entry.id);
  const { project, pending } = open;
  const landed = await findEarlierCommit(context, entry, open);
  if (landed) return landed;
  // Roles can have changed since `land`.
  requireAllowed(context, "land", open);

  let { change } = pending;
  let blockers = await preflight(context, project, intentOf(pending));
  throwIfBlocked(
    change,
    blockers.filter(({ kind }) => kind === "restored"),
  );
  // A failed check ends the entry, even if the target has moved since.
  if (entry.progress.begun) refuseFailures(entry.id, await requiredRuns(context, project, change));

  // Only an entry that is otherwise free to go is worth merging again.
  let { progress } = entry;
  const checks = requiredChecks(context, project, change);
  if (reasonsToWait(blockers).length === 0 && blockers.some(({ kind }) => kind === "out-of-date")) {
    progress = { ...progress, rounds: progress.rounds + Number(progress.begun) };
    change = await replan(context, open, progress, { beforeCommit: checks.length === 0 });
    // The target may have a new owners file, and the change may now touch other files.
    blockers = await preflight(context, project, intentOf({ ...pending, change }));
  }
  if (reasonsToWait(blockers).length > 0) return putOnHold(entry, reasonsToWait(blockers));

  // The checks run on the very tree that would be committed.
  progress = { ...progress, begun: true, unapproved: false };
  const runs = await requestChecks(context, project, change, { checks, asker: subscriberOf(entry.id) });
  refuseFailures(entry.id, runs);
  if (!runs.every(hasVerdict)) {
    const document = [paragraph(line`It is the turn of ${code(entry.id)} in the queue.`), ...describeChecks(runs)];
    return wait("checks", progress, document, runs.some(hasNoChecker), change);
  }

  const pinned = change.kind === "merge" ? pinSource(change) : change;
  return commitChange(context, project, svnIntentOf({ ...pending, change: pinned })).catch((error: unknown) => {
    if (!isLostRace(error)) throw error;
    // Unlike any other retry, this keeps the replanned change and counts its round.
    return retry({ ...entry, progress }, error, change);
  });
}

/**
 * The ledger may not know of a commit, if its outcome was unknown or the ledger was restored from an earlier backup.
 */
async function findEarlierCommit(context: Context, entry: Entry, open: OpenPending): Promise<Outcome | undefined> {
  const { project, pending } = open;
  const commits = [...project.history.commitsBetween(pending.change.asOf)];
  // A `confirm` may have been tried since this step was made.
  const { triedBy } = (commits.length > 0 && (await findEntry(context, open))) || entry;
  const commit = commits.find(({ job }) => job !== undefined && (job.startsWith(entry.job) || triedBy.includes(job)));
  if (!commit) return undefined;
  const { revision } = commit;
  if (!entry.progress.restored) return afterCommit(context, project, svnIntentOf(pending), revision);
  const document = [paragraph(line`${code(entry.id)} landed as r${revision} before the bot was restored.`)];
  return { document, result: { revision }, dropPending: pending, quiet: true };
}

function svnIntentOf(pending: Pending): SvnIntent {
  const { change } = pending;
  if (change.kind === "push") throw new Error("A push is never queued.");
  return { ...intentOf(pending), change };
}

/** Works a queued change out again on its target's HEAD. It refuses whatever a person would have to look at. */
async function replan(
  context: Context,
  { project, pending }: OpenPending,
  { rounds, restored }: Progress,
  options: ReplanOptions,
): Promise<Change> {
  const { id } = pending;
  const earlier = svnIntentOf(pending).change;
  const needsPreview = (cause: Line | string): CommandError => new CommandError("out-of-date", cause, previewAgain(id));
  if (rounds >= limits.roundsPerLanding) {
    const cause = `Its target moved ${rounds} times while it was being checked, so nothing was committed.`;
    const advice = "Someone is committing there outside the queue.";
    throw new CommandError("out-of-date", `${cause} ${advice}`, next("To queue it again", `land ${id}`));
  }
  // Only merge tracking can tell that `confirm` committed the same work after the backup.
  if (restored && !(earlier.kind === "merge" && earlier.request.mode === "automatic"))
    throw needsPreview(
      "The bot was restored from a backup, and the target has changed since. Check that this is not in it.",
    );
  const overwrites = "What it would delete or replace has changed since the preview, so nothing was committed.";
  if (await kindOf(earlier).losesNewerWork?.(project, earlier)) throw needsPreview(overwrites);

  const { change, empty } = await kindOf(earlier).replan(context, project, earlier, { ...options, pinned: true });
  if (change.kind === "edit" && !isDeepStrictEqual(change.changes, earlier.changes)) throw needsPreview(overwrites);
  if (change.kind === "merge" && earlier.kind === "merge") {
    const { conflicts, target } = change;
    const into = placeLink(project, target.path);
    if (conflicts.length > 0) {
      const cause = line`${into} has changed, and the merge now has ${count(conflicts.length, "conflict")}. Nothing was committed.`;
      throw new CommandError("conflicts", cause, listConflicts(conflicts), previewAgain(id));
    }
    if (empty) {
      const cause = line`${into} already has all that it would merge, so nothing was committed.`;
      throw new CommandError("exists", cause, next("To drop it", `revert ${id}`));
    }
    if (!isDeepStrictEqual(findingsOf(change).replay, findingsOf(earlier).replay)) {
      const cause = line`The reversed merges that it would bring back to ${into} are no longer those that were previewed.`;
      throw needsPreview(line`${cause} Nothing was committed.`);
    }
  }
  if (addedArtifacts(change).length < addedArtifacts(earlier).length)
    throw needsPreview("A file that came from a check has since changed in the target, so nothing was committed.");
  return change;
}

function putOnHold({ id, progress }: Entry, unmet: UnmetRule[]): Outcome {
  const unapproved = unmet.some(({ kind }) => kind === "approval");
  const document = [
    paragraph(line`${code(id)} is on hold, and later changes can go first. It needs:`),
    list(unmet.map(({ text }) => text)),
  ];
  const isNews = unapproved && !progress.unapproved;
  return wait(unapproved ? "approval" : "unfreeze", { ...progress, begun: false, unapproved }, document, isNews);
}

function refuseFailures(id: string, runs: Run[]): void {
  const failed = runs.filter((run) => hasVerdict(run) && run.state !== "passed").map(({ name }) => name);
  if (failed.length === 0) return;
  throw new CommandError(
    "blocked",
    `It did not pass ${failed.join(", ")}, so nothing was committed.`,
    ...describeChecks(runs),
    next("If the check was at fault, repeat it", `try ${id} --check ${failed[0]}`),
    next("Once the branch is mended", `update --id ${id}`),
  );
}

/** A commit, a freeze or the loss of an approval came between the step's preflight and its write. The next step sees it. */
function isLostRace(error: unknown): boolean {
  if (error instanceof Blocked) return error.blockers.every(({ kind }) => kind !== "restored" && kind !== "conflict");
  if (error instanceof SvnError) return error.reason === "out-of-date";
  return error instanceof LostRace || (error instanceof CommandError && isLostRace(error.cause));
}

/** Keeps the entry's place if another step may succeed, and otherwise lets the failure take it out. */
function retry({ id, progress }: Entry, error: unknown, change?: Change): Outcome {
  const most = isLostRace(error) ? limits.roundsPerLanding + 1 : isTransient(error) ? limits.retriesPerLanding : 0;
  if (!(error instanceof CommandError) || progress.retries >= most) throw error;
  const seconds = isLostRace(error) ? 0 : 2 ** progress.retries;
  return {
    document: [paragraph(line`${code(id)} keeps its place, and will be tried again.`), ...error.document],
    quiet: true,
    queue: { do: "wait", needs: "retry", seconds, progress: { ...progress, retries: progress.retries + 1 }, change },
  };
}

/** To avoid noise, an entry posts at most one comment between `land` and its result. */
function wait(needs: Need, progress: Progress, document: Document, isNews: boolean, change?: Change): Outcome {
  const notifies = isNews && !progress.interrupted;
  const interrupted = progress.interrupted || notifies;
  return {
    document,
    quiet: !notifies,
    queue: { do: "wait", needs, progress: { ...progress, retries: 0, interrupted }, change },
  };
}
