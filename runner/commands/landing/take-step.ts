import type { Change } from "../../../src/changes/change.ts";
import { intentOf, type Pending } from "../../../src/changes/pending.ts";
import { CommandError } from "../../../src/command-error.ts";
import { code, type Document, line, list, next, paragraph } from "../../../src/document/document.ts";
import { hasVerdict, isUnattended, type Run } from "../../../src/landing/checks.ts";
import { askerOf, type Entry, type Need, type Progress } from "../../../src/landing/queue.ts";
import { limits } from "../../../src/limits.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { askChecks, requiredChecks, requiredRuns } from "../../landing/checks.ts";
import { describeChecks } from "../../landing/describe-checks.ts";
import { missingFor } from "../../landing/gate.ts";
import { previewAgain, redoChange, withPinnedSource } from "../../landing/redo-change.ts";
import { authorise } from "../../pending/authorise.ts";
import { finishCommit, resumeWrite } from "../../pending/commit-change.ts";
import { checkConfirmer, confirmPending } from "../../pending/confirm-pending.ts";
import { type OpenPending, openPending } from "../../pending/pending.ts";
import { findEntry } from "../../pending/queued.ts";
import { checkSameRepository, isOutOfDate } from "../../pending/write-change.ts";
import { SvnError } from "../../svn/svn-error.ts";

/**
 * Takes an entry as far as it can go now, as the person who queued it. It never waits: it says what it needs, and the
 * ledger makes another step when that may have come. A failure takes the entry out.
 */
export async function takeStep(context: Context, entry: Entry): Promise<Outcome> {
  const { intent } = context.job;
  try {
    return await (intent ? resumeWrite(context, intent) : advance(context, entry));
  } catch (error) {
    if (!(error instanceof SvnError && error.transient) && !(intent && isLostRace(error))) throw error;
    return retry(entry, error);
  }
}

async function advance(context: Context, entry: Entry): Promise<Outcome> {
  const earlier = await openPending(context, entry.id);
  const { project } = earlier;
  const landed = await recogniseCommit(context, entry, earlier);
  if (landed) return landed;
  checkRights(context, earlier);
  checkSameRepository(project, earlier.pending.change);
  if (entry.progress.begun) {
    refuseFailures(entry.id, await requiredRuns(context, project, earlier.pending.change));
  }

  const aside = await standAside(context, entry, earlier);
  if (aside) return aside;
  if (!isOutOfDate(context, project, earlier.pending.change)) return checkAndCommit(context, entry, earlier);

  const progress = { ...entry.progress, rounds: entry.progress.rounds + Number(entry.progress.begun) };
  checkMayRedo(earlier.pending, progress);
  const change = await redoChange(context, project, entry.id, earlier.pending.change);
  const open = { project, pending: { ...earlier.pending, change } };
  // The target may have a new owners file, and the change may now touch other files.
  return (await standAside(context, entry, open)) ?? checkAndCommit(context, { ...entry, progress }, open);
}

/** The ledger may not have heard of a commit: its outcome was unknown, or the ledger was restored from before it. */
async function recogniseCommit(context: Context, entry: Entry, open: OpenPending): Promise<Outcome | undefined> {
  const { project, pending } = open;
  const commits = [...project.history.commitsBetween(pending.change.asOf)];
  // A `confirm` may have been tried since this step was made.
  const { triedBy } = (commits.length > 0 && (await findEntry(context, open))) || entry;
  const commit = commits.find(({ job }) => job !== undefined && (job.startsWith(entry.job) || triedBy.includes(job)));
  if (!commit) return undefined;
  const { revision } = commit;
  if (!entry.progress.restored) return finishCommit(context, project, intentOf(pending), revision);
  const document = [paragraph(line`${code(entry.id)} landed as r${revision} before the bot was restored.`)];
  return { document, result: { revision }, dropPending: pending, quiet: true };
}

function checkRights(context: Context, open: OpenPending): void {
  context.access.require(open.project, "developer");
  checkConfirmer(context, open, true, "land");
  authorise(context, open.project, open.pending.change);
}

function checkMayRedo({ id, change }: Pending, { rounds, restored }: Progress): void {
  if (rounds >= limits.roundsPerLanding) {
    const cause = `Its target moved ${rounds} times while it was being checked, so nothing was committed.`;
    const advice = "Someone is committing there outside the queue.";
    throw new CommandError("out-of-date", `${cause} ${advice}`, next("To queue it again", `land ${id}`));
  }
  // Only merge tracking can tell that `confirm` committed the same work after the backup.
  if (restored && !(change.kind === "merge" && change.request.mode === "automatic")) {
    const cause = "The bot was restored from a backup, and the target has changed since. Check that this is not in it.";
    throw new CommandError("out-of-date", cause, previewAgain(id));
  }
}

async function standAside(context: Context, entry: Entry, open: OpenPending): Promise<Outcome | undefined> {
  const missing = (await missingFor(context, open.project, open.pending)).filter(({ kind }) => kind !== "check");
  if (missing.length === 0) return undefined;
  const unapproved = missing.some(({ kind }) => kind === "approval");
  const document = [
    paragraph(line`${code(entry.id)} stands aside in the queue, and waits for this:`),
    list(missing.map(({ text }) => text)),
  ];
  const isNews = unapproved && !entry.progress.unapproved;
  const progress = { ...entry.progress, begun: false, unapproved };
  return wait(unapproved ? "approval" : "unfreeze", progress, document, isNews);
}

async function checkAndCommit(context: Context, entry: Entry, open: OpenPending): Promise<Outcome> {
  const { project, pending } = open;
  const { change } = pending;
  const progress = { ...entry.progress, begun: true, unapproved: false };
  const checks = requiredChecks(context, project, change);
  const runs = await askChecks(context, project, change, { checks, asker: askerOf(entry.id) });
  refuseFailures(entry.id, runs);
  if (!runs.every(hasVerdict)) {
    const document = [paragraph(line`It is the turn of ${code(entry.id)} in the queue.`), ...describeChecks(runs)];
    return wait("checks", progress, document, runs.some(isUnattended), change);
  }
  try {
    const pinned = change.kind === "merge" ? withPinnedSource(change) : change;
    return await confirmPending(context, { project, pending: { ...pending, change: pinned } });
  } catch (error) {
    if (!isLostRace(error)) throw error;
    return retry({ ...entry, progress }, error, change);
  }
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

/** A commit, a freeze or the loss of an approval came between the step's look and its write. The next step sees it. */
function isLostRace(error: unknown): boolean {
  return error instanceof CommandError && (error.code === "out-of-date" || error.code === "blocked");
}

function retry({ id, progress }: Entry, error: unknown, change?: Change): Outcome {
  const most = isLostRace(error) ? limits.roundsPerLanding + 1 : limits.retriesPerLanding;
  if (!(error instanceof CommandError) || progress.retries >= most) throw error;
  const seconds = isLostRace(error) ? 0 : 2 ** progress.retries;
  return {
    document: [paragraph(line`${code(id)} keeps its place, and will be tried again.`), ...error.document],
    quiet: true,
    queue: { do: "wait", needs: "retry", seconds, progress: { ...progress, retries: progress.retries + 1 }, change },
  };
}

/** Between `land` and its end, a landing posts once at most. */
function wait(needs: Need, progress: Progress, document: Document, isNews: boolean, change?: Change): Outcome {
  const speaks = isNews && !progress.interrupted;
  const interrupted = progress.interrupted || speaks;
  return {
    document,
    quiet: !speaks,
    queue: { do: "wait", needs, progress: { ...progress, retries: 0, interrupted }, change },
  };
}
