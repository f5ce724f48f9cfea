import { setTimeout as sleep } from "node:timers/promises";
import type { Intent } from "../../src/changes/pending.ts";
import { CommandError } from "../../src/command-error.ts";
import { type Block, line, next, paragraph, strong } from "../../src/document/document.ts";
import { touches } from "../../src/history/copies.ts";
import { CHECK_THE_LOG, howToFindCommit } from "../../src/jobs/lost-commit.ts";
import { limits } from "../../src/limits.ts";
import { MINUTE, SECOND } from "../../src/time.ts";
import { LeaseLapsed } from "../edge/leases.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import { checkedBranch, pathsWatched } from "../landing/checks.ts";
import { closeTickets } from "../landing/close-tickets.ts";
import { messageOf } from "../log.ts";
import { revisionLink } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { SvnError } from "../svn/svn-error.ts";
import { authorise } from "./authorise.ts";
import { carryWork } from "./carry-work.ts";
import { pathsReliedOn } from "./check-deletion.ts";
import { committedOutcome } from "./committed.ts";
import { writeChange } from "./write-change.ts";

/** How long to keep asking a server that went away whether a commit landed. */
const PATIENCE = 2 * MINUTE;

/**
 * Commits a change exactly once. The ledger holds the intent before anything is sent, so any later try sends the very
 * same commit, which the server accepts only once. Whenever the outcome is unclear, the log settles it.
 */
export async function commitChange(context: Context, project: Project, intent: Intent): Promise<Outcome> {
  refuseRepeat(context, project);
  await lock(context, project, intent);
  return write(context, project, intent).catch((error: unknown) => settle(context, intent, error));
}

/** Takes over a write whose runner died or lost its lease. */
export function resumeWrite(context: Context, intent: Intent): Promise<Outcome> {
  return settle(context, intent, undefined);
}

async function settle(context: Context, intent: Intent, firstFailure: unknown): Promise<Outcome> {
  const { access, job, hold } = context;
  const deadline = Date.now() + PATIENCE;
  let failure = firstFailure;
  let interrupted = false;
  for (let tries = 1; ; tries++) {
    hold.signal.throwIfAborted();
    let project: Project;
    try {
      project = await refreshed(await access.open(access.named(intent.change.project)));
    } catch (error) {
      if (!isPassing(error) || Date.now() > deadline) throw unknownOutcome(context, error);
      await sleep(Math.min(100 * tries, 2 * SECOND));
      continue;
    }

    const landed = commitOf(context, project);
    if (landed !== undefined) return finishCommit(context, project, intent, landed);
    if (isTimeout(failure)) throw unknownOutcome(context, failure);
    if (failure === undefined || isPassing(failure)) interrupted = true;
    else if (!lostRaceForFolder(intent, failure, tries)) throw interrupted ? withCaveat(context, failure) : failure;
    if (job.tries > limits.triesPerJob || Date.now() > deadline) throw unknownOutcome(context, failure);

    try {
      await lock(context, project, intent);
      return await write(context, project, intent);
    } catch (error) {
      failure = error;
      await sleep(Math.min(50 * tries, 2 * SECOND));
    }
  }
}

function commitOf({ job }: Context, { history }: Project): number | undefined {
  return history.revisionOfJob(job.id);
}

/** A ledger that was put back in time has forgotten the job's intent, but the repository has not forgotten the job. */
function refuseRepeat(context: Context, project: Project): void {
  const revision = commitOf(context, project);
  if (revision === undefined) return;
  const cause = line`This command committed ${revisionLink(project, revision)} before the bot was restored from a backup.`;
  throw new CommandError("exists", line`${cause} Nothing more was committed.`);
}

async function write(context: Context, project: Project, intent: Intent): Promise<Outcome> {
  return finishCommit(context, project, intent, await writeChange(context, await refreshed(project), intent));
}

export async function lock(context: Context, project: Project, intent: Intent): Promise<void> {
  const { edge, job, hold, progress } = context;
  authorise(context, project, intent.change);
  const paths = new Set([...pathsWatched(context, project, intent), ...pathsReliedOn(project, intent.change)]);
  const targets = Array.from(paths, (path) => project.repository.url(path));
  for (let waits = 1; ; waits++) {
    const verdict = await edge.call("beginWrite", { lease: job.lease, targets, intent }, hold.signal);
    if (verdict === "locked") return;
    if (verdict === "lapsed") throw new LeaseLapsed();
    if (verdict === "superseded") {
      const cause = "Someone else confirmed, amended or dropped that change first.";
      throw new CommandError("out-of-date", cause, next("To see where things stand", "status"));
    }
    if (waits === 1) progress("Waiting for another commit to the same branch");
    await sleep(Math.min(25 * waits, 500));
  }
}

async function refreshed(project: Project): Promise<Project> {
  return { ...project, history: await project.repository.index.fresh() };
}

/** Does what follows a commit. It is safe to repeat. */
export async function finishCommit(
  context: Context,
  project: Project,
  intent: Intent,
  revision: number,
): Promise<Outcome> {
  const { svn, root } = project.repository;
  if (project.setAuthor) {
    const args = ["propset", "--revprop", `--revision=${revision}`];
    await svn.bytes({ args, operands: ["svn:author", context.person.id, `${root}@`] }).catch((error: unknown) => {
      context.log.warn(`The server would not credit r${revision} to its author: ${messageOf(error)}`);
    });
  }
  const { change } = intent;
  const warning = await warnOfLateCommit(context, project, intent, revision);
  const { closed, notes } = await closeTickets(context, project, intent);
  const outcome = committedOutcome(context, project, intent, revision, { closed, notes: [...warning, ...notes] });
  return change.kind === "branch-create" && change.carry ? carryWork(context, change, change.carry, outcome) : outcome;
}

/** While a commit is being sent, Subversion takes another to the same branch, unless both touch one path. */
async function warnOfLateCommit(
  context: Context,
  project: Project,
  intent: Intent,
  revision: number,
): Promise<Block[]> {
  const { change, override } = intent;
  const branch = checkedBranch(context, project, change);
  if (branch === undefined || override !== undefined || revision === change.asOf + 1) return [];
  const { history } = await refreshed(project).catch(() => project);
  const late = history.commitsBetween(change.asOf).find((each) => each.revision < revision && touches(each, branch));
  if (!late) return [];
  const cause = line`${revisionLink(project, late.revision)} reached the branch from outside the bot during this commit.`;
  return [paragraph(line`${strong("Warning:")} ${cause} The two were not checked together.`)];
}

function isPassing(error: unknown): boolean {
  return error instanceof SvnError && error.transient;
}

function isTimeout(error: unknown): boolean {
  return error instanceof CommandError && error.code === "limit";
}

/** Two first branches can each try to create `branches/dev`. The loser need only look again. */
function lostRaceForFolder({ change }: Intent, failure: unknown, tries: number): boolean {
  return change.kind === "branch-create" && failure instanceof SvnError && failure.code !== "svn" && tries <= 5;
}

/** The server may still be working on an interrupted try, such as in a slow hook. */
function withCaveat({ job }: Context, failure: unknown): unknown {
  if (!(failure instanceof CommandError)) return failure;
  const caveat = line`The commit was interrupted, and the server may yet finish it. ${howToFindCommit(job.id)} A second try failed:`;
  return new CommandError(failure.code, caveat, ...failure.document);
}

function unknownOutcome({ job }: Context, reason: unknown): CommandError {
  const where = howToFindCommit(job.id);
  const cause = line`The commit was interrupted, and the bot could not learn from the server that it landed. ${where}`;
  const details = reason instanceof CommandError ? reason.document : [];
  return new CommandError("svn", cause, ...details, CHECK_THE_LOG);
}
