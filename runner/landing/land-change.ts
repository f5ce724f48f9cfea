import { setTimeout as sleep } from "node:timers/promises";
import { type Intent, proposalOf, type SvnIntent } from "../../src/changes/pending.ts";
import { CommandError } from "../../src/command-error.ts";
import { composeLogMessage } from "../../src/conventions/log-messages.ts";
import { line } from "../../src/document/document.ts";
import { CHECK_THE_LOG, howToFindCommit } from "../../src/jobs/completion.ts";
import { limits } from "../../src/limits.ts";
import { MINUTE, SECOND } from "../../src/time.ts";
import { kindOf } from "../changes/kinds.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import { explainLocks } from "../pending/locks.ts";
import { asCommitted } from "../pending/log-message.ts";
import { preflight, throwIfBlocked } from "../pending/preflight.ts";
import { revisionLink } from "../places/names.ts";
import { type Project, refreshed } from "../repositories/project.ts";
import { isTransient, SvnError, SvnLimitError } from "../svn/svn-error.ts";
import { afterCommit } from "./after-commit.ts";
import { lockTargets } from "./lock-targets.ts";
import { pushChange } from "./push-change.ts";

// The way from a previewed change to its commit. `confirm` comes in at `confirmChange`, and the merge queue, which has
// run the preflight itself, at `commitChange`. Each has already asked the policy whether this person may land it.

/** How long to keep asking a server that went away whether a commit landed. */
const RETRY_FOR = 2 * MINUTE;

export async function confirmChange(context: Context, project: Project, intent: Intent): Promise<Outcome> {
  const { change } = intent;
  // This spares a blocked change the wait for the lock, and the merge. It is the last preflight that decides.
  throwIfBlocked(change, await preflight(context, project, intent));
  return change.kind === "push"
    ? pushChange(context, change, intent)
    : commitChange(context, project, { ...intent, change });
}

/** Takes over a write whose runner died or lost its lease, perhaps after it had sent the commit. */
export async function resumeLanding(context: Context, { change, ...rest }: Intent): Promise<Outcome> {
  if (change.kind === "push") return pushChange(context, change, { ...rest, change });
  const intent = { ...rest, change };
  const revision = await recover(context, intent, undefined);
  return afterCommit(context, await context.access.openNamed(change.project), intent, revision);
}

/** Commits a change exactly once. Whenever the outcome is unclear, the log decides it. */
export async function commitChange(context: Context, project: Project, intent: SvnIntent): Promise<Outcome> {
  // A ledger that was restored from a backup has forgotten this job's commit, but the repository has not.
  const earlier = project.history.revisionOfJob(context.job.id);
  if (earlier !== undefined) {
    const cause = line`This command committed ${revisionLink(project, earlier)} before the bot was restored from a backup.`;
    throw new CommandError("exists", line`${cause} Nothing more was committed.`);
  }
  const revision = await tryCommit(context, project, intent).catch((error: unknown) => recover(context, intent, error));
  return afterCommit(context, project, intent, revision);
}

async function tryCommit(context: Context, opened: Project, intent: SvnIntent): Promise<number> {
  const { change, override } = intent;
  const { head } = opened.history;
  // From here no other job writes to the target. The ledger also has the intent, so any later try sends this very commit.
  await lockTargets(context, opened, intent);
  // A commit during the wait can have changed the target or its owners file.
  const project = await refreshed(opened);
  if (project.history.head !== head) throwIfBlocked(change, await preflight(context, project, intent));

  // Each kind builds its commit from the stored change, and refuses unless that gives what was previewed.
  return kindOf(change).commit(context, project, change, async (write) => {
    const proposal = proposalOf(intent, context.person.id);
    const message = composeLogMessage(proposal ? await asCommitted(context, project, proposal) : change);
    context.progress("Committing");
    // A merge can take minutes. Meanwhile an approval can go, a freeze begin, or someone commit with plain `svn`.
    throwIfBlocked(change, await preflight(context, project, intent, { refresh: true }));
    // A runner that was frozen must not send what another has taken over.
    await context.heldLease.assertHeld();
    return write({ message, person: context.person.id, job: context.job.id, override }).catch(
      async (error: unknown) => {
        throw new SendFailed("The commit failed.", { cause: await explainLocks(context, project, change, error) });
      },
    );
  });
}

/** The commit was sent, and failed with `cause`. A failure of any other type sent nothing. */
class SendFailed extends Error {}

/** Looks in the log for the job's commit, and tries again while that is safe and may help. A takeover has no failure. */
async function recover(context: Context, intent: SvnIntent, firstFailure: unknown): Promise<number> {
  const { access, job, heldLease } = context;
  const deadline = Date.now() + RETRY_FOR;
  let failure = firstFailure;
  // Whether any try was sent, and whether one got no answer, so that the server may still be working on it.
  let wasSent = failure === undefined;
  let wasInterrupted = wasSent;

  for (let tries = 1; ; tries++) {
    heldLease.signal.throwIfAborted();
    const cause = failure instanceof SendFailed ? failure.cause : failure;
    const timedOut = failure instanceof SendFailed && cause instanceof SvnLimitError;
    wasSent ||= failure instanceof SendFailed;
    wasInterrupted ||= failure instanceof SendFailed && isTransient(cause);
    const mayHelp = failure === undefined || isTransient(cause) || lostRaceForFolder(intent, cause, tries);
    if (!wasSent && !mayHelp) throw cause;

    let project: Project;
    try {
      project = await refreshed(await access.openNamed(intent.change.project));
    } catch (error) {
      if (!isTransient(error) || Date.now() > deadline) throw wasSent ? unknownOutcome(context, error) : error;
      await sleep(Math.min(100 * tries, 2 * SECOND));
      continue;
    }
    const revision = project.history.revisionOfJob(job.id);
    if (revision !== undefined) return revision;
    // After a time-out the server is most likely still in a hook, where a second try would only join it.
    if (timedOut) throw unknownOutcome(context, cause);
    if (!mayHelp) throw wasInterrupted ? withCaveat(context, cause) : cause;
    if (job.tries > limits.triesPerJob || Date.now() > deadline)
      throw wasInterrupted ? unknownOutcome(context, cause) : cause;

    try {
      throwIfBlocked(intent.change, await preflight(context, project, intent));
      return await tryCommit(context, project, intent);
    } catch (error) {
      failure = error;
      await sleep(Math.min(50 * tries, 2 * SECOND));
    }
  }
}

/** Two first branches can each try to create `branches/dev`. The loser need only look again. */
function lostRaceForFolder({ change }: Intent, cause: unknown, tries: number): boolean {
  const isRace = cause instanceof SvnError && ["exists", "out-of-date", "missing"].includes(cause.reason);
  return change.kind === "branch-create" && isRace && tries <= 5;
}

function withCaveat({ job }: Context, cause: unknown): unknown {
  if (!(cause instanceof CommandError)) return cause;
  const caveat = line`The commit was interrupted, and the server may yet finish it. ${howToFindCommit(job.id)} A second try failed:`;
  return Object.assign(new CommandError(cause.code, caveat, ...cause.document), { cause });
}

function unknownOutcome({ job }: Context, reason: unknown): CommandError {
  const where = howToFindCommit(job.id);
  const cause = line`The commit was interrupted, and the bot could not learn from the server that it landed. ${where}`;
  const details = reason instanceof CommandError ? reason.document : [];
  return new CommandError("svn", cause, ...details, CHECK_THE_LOG);
}
