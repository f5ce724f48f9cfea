import { setTimeout as sleep } from "node:timers/promises";
import type { Push } from "../../src/changes/change.ts";
import type { Intent } from "../../src/changes/pending.ts";
import { CommandError } from "../../src/command-error.ts";
import { type Block, code, type Line, line, link, next, paragraph } from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import { ticketsOf } from "../../src/history/branch-facts.ts";
import { limits } from "../../src/limits.ts";
import { SECOND } from "../../src/time.ts";
import { PreviewMismatch } from "../changes/kind.ts";
import { commitName, destinationOf } from "../git/describe-push.ts";
import { openRemote } from "../git/open-remote.ts";
import { planPush } from "../git/plan-push.ts";
import { openPullRequest } from "../git/pull-request.ts";
import { GitError } from "../git/remote/git-error.ts";
import type { Remote } from "../git/remote/remote.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import { messageOf } from "../log.ts";
import { placeLink } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { lockTargets } from "./lock-targets.ts";

const TRIES = 3;

/**
 * Pushes exactly once, on a first try or after a runner's death. The preview fixed the commit's id, so the remote can
 * always say whether it has arrived, and sending it twice changes nothing.
 */
export async function pushChange(context: Context, push: Push, { pending }: Intent): Promise<Outcome> {
  const { access, heldLease, job } = context;
  const project = await access.openNamed(push.project);
  const remote = await openRemote(context, project);
  if (remote.url !== push.remote)
    throw new PreviewMismatch(line`The project's Git remote has been changed since the preview`, "pushed");
  await lockTargets(context, project, { change: push, pending });

  const arrived = await remote.holds(push.request.ref, push.commit).catch((error: unknown) => {
    throw job.intent ? unknownOutcome(push, error) : error;
  });
  if (!arrived) {
    if (job.tries > limits.triesPerJob) throw unknownOutcome(push, undefined);
    const request = { ...push.request, asOf: push.source.revision };
    const { commit } = await planPush(context, project, { request, message: push.message });
    if (commit !== push.commit) {
      throw new PreviewMismatch(
        line`The commits differ from the preview's, as they do if a message, an author or the remote has changed`,
        "pushed",
      );
    }
    context.progress("Pushing");
    await send(context, remote, push);
  }
  await heldLease.assertHeld();
  return { ...(await pushedOutcome(context, project, push)), committed: true, dropPending: pending };
}

async function send({ heldLease }: Context, remote: Remote, push: Push): Promise<void> {
  const { commit, request } = push;
  for (let tries = 1; ; tries++) {
    await heldLease.assertHeld();
    try {
      return await remote.push(commit, request.ref);
    } catch (failure) {
      // Its answer may have been lost, or a dead runner's `git` may have got there first.
      const transient = failure instanceof GitError && failure.transient;
      const arrived = await remote.holds(request.ref, commit).catch(() => undefined);
      if (arrived) return;
      if (!transient && failure instanceof GitError) throw failure;
      if (!transient || tries === TRIES) throw unknownOutcome(push, failure);
      await sleep(tries * SECOND);
    }
  }
}

async function pushedOutcome(context: Context, project: Project, push: Push): Promise<Outcome> {
  const { request, source, commit, commits } = push;
  const { url, notes } = await withPullRequest(context, push);
  const branch = project.history.branchAt(source.path, source.revision);
  const where = line`${placeLink(project, source.path)} to ${destinationOf(push)}`;
  const result = { ref: request.ref, commit, pullRequest: url };
  const tickets = branch ? ticketsOf(project.history, branch) : [];
  const announce = (news: Line): Outcome["announcements"] => [
    { project: project.name, tickets, document: [paragraph(news), ...(url === undefined ? [] : notes)] },
  ];
  if (commits.length === 0) {
    const document = [paragraph(line`${destinationOf(push)} was up to date.`), ...notes];
    const news = line`${placeLink(project, source.path)} is in Git, as ${destinationOf(push)}.`;
    return { document, result, announcements: url === undefined ? [] : announce(news) };
  }
  return {
    document: [
      paragraph(line`Pushed ${count(commits.length, "commit")} from ${where}, ending in ${commitName(commit)}.`),
      paragraph(line`In a clone, get it with ${code("git fetch")}. The Subversion branch is unchanged.`),
      ...notes,
    ],
    result,
    announcements: announce(line`${context.person.id} pushed ${where}.`),
  };
}

/** The push stands even if GitHub then refuses. */
async function withPullRequest(context: Context, push: Push): Promise<{ url?: string; notes: Block[] }> {
  if (!push.request.pullRequest) return { notes: [] };
  try {
    const url = await openPullRequest(context, push, push.request.pullRequest);
    return { url, notes: [paragraph(line`Its pull request is ${link(url, url)}`)] };
  } catch (error) {
    const cause = line`Warning: no pull request was opened. ${context.redact(messageOf(error))}`;
    const fix =
      "The bot needs the permission Pull requests: read and write. To try again, send the same to-git command.";
    return { notes: [paragraph(line`${cause} ${fix}`)] };
  }
}

function unknownOutcome({ commit }: Push, reason: unknown): CommandError {
  const cause = line`The push was interrupted, and the bot could not learn from the remote that ${commitName(commit)} arrived.`;
  const details = reason instanceof CommandError ? reason.document : [];
  return new CommandError("svn", cause, ...details, next("It is safe to send it again", "confirm"));
}
