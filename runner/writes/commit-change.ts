import { setTimeout as sleep } from "node:timers/promises";
import { targetsOf } from "../../src/changes/change.ts";
import type { Intent } from "../../src/changes/pending.ts";
import { CommandError } from "../../src/command-error.ts";
import { limits } from "../../src/limits.ts";
import { code, line, next } from "../../src/reply/document.ts";
import { MINUTE, SECOND } from "../../src/time.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import { LeaseLapsed } from "../leases.ts";
import { messageOf } from "../log.ts";
import { committedOutcome } from "../replies/committed.ts";
import type { Project } from "../repositories/project.ts";
import { SvnError } from "../svn/svn-error.ts";
import { authorise } from "./authorise.ts";
import { writeChange } from "./write-change.ts";

/** How long to keep asking a server that went away whether a commit landed. */
const PATIENCE = 2 * MINUTE;

/**
 * Commits a change exactly once. The ledger holds the intent before anything is sent, so any later try sends the very
 * same commit, which the server accepts only once. Whenever the outcome is unclear, the log settles it.
 */
export async function commitChange(context: Context, project: Project, intent: Intent): Promise<Outcome> {
  authorise(context, project, intent.change);
  await lock(context, project, intent);
  try {
    return await finish(context, project, intent, await writeChange(context, await refreshed(project), intent.change));
  } catch (error) {
    return settle(context, intent, error);
  }
}

/** Takes over a write whose runner died or lost its lease. */
export function resumeWrite(context: Context, intent: Intent): Promise<Outcome> {
  return settle(context, intent, undefined);
}

async function settle(context: Context, intent: Intent, firstFailure: unknown): Promise<Outcome> {
  const { access, job, hold } = context;
  const deadline = Date.now() + PATIENCE;
  let failure = firstFailure;
  for (let tries = 1; ; tries++) {
    hold.signal.throwIfAborted();
    let project: Project;
    try {
      project = await refreshed(await access.open(access.named(intent.change.project)));
    } catch (error) {
      if (!isPassing(error)) throw error;
      if (Date.now() > deadline) throw unknownOutcome(context);
      await sleep(Math.min(100 * tries, 2 * SECOND));
      continue;
    }

    const landed = project.history.commitsBetween(intent.change.asOf).find((commit) => commit.job === job.id);
    if (landed) return finish(context, project, intent, landed.revision);
    if (isTimeout(failure)) throw unknownOutcome(context);
    if (failure !== undefined && !isPassing(failure) && !lostRaceForFolder(intent, failure, tries)) throw failure;
    if (job.tries > limits.triesPerJob || Date.now() > deadline) throw unknownOutcome(context);

    try {
      authorise(context, project, intent.change);
      await lock(context, project, intent);
      return await finish(
        context,
        project,
        intent,
        await writeChange(context, await refreshed(project), intent.change),
      );
    } catch (error) {
      failure = error;
      await sleep(Math.min(50 * tries, 2 * SECOND));
    }
  }
}

async function lock({ edge, job, hold, progress }: Context, { repository }: Project, intent: Intent): Promise<void> {
  const targets = targetsOf(intent.change).map((path) => repository.url(path));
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

async function finish(context: Context, project: Project, intent: Intent, revision: number): Promise<Outcome> {
  const { svn, root } = project.repository;
  if (project.setAuthor) {
    const args = ["propset", "--revprop", `--revision=${revision}`];
    await svn.bytes({ args, operands: ["svn:author", context.person.id, `${root}@`] }).catch((error: unknown) => {
      context.log.warn(`The server would not credit r${revision} to its author: ${messageOf(error)}`);
    });
  }
  return committedOutcome(context, project, intent, revision);
}

function isPassing(error: unknown): boolean {
  return error instanceof SvnError && error.passing;
}

function isTimeout(error: unknown): boolean {
  return error instanceof CommandError && error.code === "limit";
}

/** Two first branches can each try to create `branches/dev`. The loser need only look again. */
function lostRaceForFolder({ change }: Intent, failure: unknown, tries: number): boolean {
  return change.kind === "branch-create" && failure instanceof SvnError && failure.code !== "svn" && tries <= 5;
}

function unknownOutcome({ job }: Context): CommandError {
  const where = line`If it landed, its revision has ${code(`fcm-bot:job = ${job.id}`)}.`;
  const cause = line`The commit was interrupted, and the bot could not learn from the server that it landed. ${where}`;
  return new CommandError("svn", cause, next("Check before you try again", "log --limit 5"));
}
