import { setImmediate as nextTurn } from "node:timers/promises";
import { CommandError } from "../../src/command-error.ts";
import { findDeclaration } from "../../src/commands/catalogue.ts";
import { parseCommand } from "../../src/commands/parse-command.ts";
import { code, line, next } from "../../src/document/document.ts";
import { parseTicket } from "../../src/jobs/conversation.ts";
import type { JobLease } from "../../src/jobs/runner-protocol.ts";
import { describeBytes, limits } from "../../src/limits.ts";
import { holdsAnywhere, type Person } from "../../src/roles.ts";
import { dispatch } from "../commands/handlers.ts";
import type { HeldLease } from "../edge/leases.ts";
import { Access } from "../jobs/access.ts";
import type { Context, Outcome, Resources } from "../jobs/context.ts";
import { identify, unknownPersonRefusal, visitor } from "../jobs/identify.ts";
import { resumeLanding } from "../landing/land-change.ts";
import { advanceQueueEntry } from "../landing/merge-queue.ts";
import { currentJob } from "../log.ts";
import { localShell } from "../places/local-shell.ts";
import { completionOf } from "./completion.ts";

/** Runs one leased job and stores how it ended. Posting the reply is a separate step. */
export function runJob(resources: Resources, job: JobLease, heldLease: HeldLease): Promise<void> {
  return currentJob.run({ id: job.id, svnRuns: 0 }, runAndComplete, resources, job, heldLease);
}

async function runAndComplete(resources: Resources, job: JobLease, heldLease: HeldLease): Promise<void> {
  const startedAt = performance.now();
  const known = identify(resources, job.request.sender);
  const context = createContext(resources, job, heldLease, known ?? visitor(resources, job.request.sender));
  for (const address of job.tries === 1 && !job.request.step ? job.request.replyTo : []) {
    resources.services.find(address.service)?.pickedUp?.(address);
  }

  async function complete(ending: Outcome | CommandError): Promise<string> {
    // Each step with a large answer takes tens of milliseconds, so other people's jobs get a turn between them.
    await nextTurn();
    const completion = completionOf(context, known, ending);
    await nextTurn();
    if (JSON.stringify(completion).length > limits.outcomeBytes) {
      const cause = `The answer is over the limit of ${describeBytes(limits.outcomeBytes)}. Ask for less.`;
      return complete(new CommandError("limit", cause));
    }
    const verdict = await resources.edge.call("completeJob", { lease: job.lease, completion }, heldLease.signal);
    if (verdict === "superseded") {
      const cause = "Someone else amended, dropped or confirmed the pending change at the same moment.";
      return complete(new CommandError("out-of-date", cause, next("To see where things stand", "status")));
    }
    return verdict === "lapsed" ? verdict : (completion.answer.error?.code ?? "done");
  }

  const ending = await execute(context, known).catch((error: unknown) => explain(context, error));
  const outcome = heldLease.signal.aborted ? "lapsed" : await complete(ending);
  const ms = Math.round(performance.now() - startedAt);
  context.log.info({ person: known?.id, service: job.request.sender.service, outcome, ms }, "The job ended");
}

async function execute(context: Context, known: Person | undefined): Promise<Outcome> {
  const { job, person } = context;
  if (job.request.step) return advanceQueueEntry(context, job.request.step);
  if (job.intent) return resumeLanding(context, job.intent);
  if (job.request.refusal !== undefined) throw new CommandError("forbidden", job.request.refusal);
  if (job.skipped) {
    const cause = line`Skipped ${code(job.request.line.slice(0, 200))}, because an earlier command in the comment failed.`;
    throw new CommandError("usage", line`${cause} Send it again once that is put right.`);
  }

  const refuseStranger = (): CommandError => unknownPersonRefusal(context, job.request.sender);
  if (!known && person.role === "none") throw refuseStranger();
  const command = parseCommand(job.request.line, job.request.attachment, (words) => localShell(context, words));
  const needed = findDeclaration(command.name)?.role ?? "maintainer";
  if (!holdsAnywhere(person, needed)) {
    const cause = line`${code(command.name)} needs the ${needed} role, and yours is ${person.role}.`;
    throw known ? new CommandError("forbidden", line`${cause} An administrator can change it.`) : refuseStranger();
  }
  // Whoever posts a sign-in code must see the warning that answers it.
  if (needed !== "reader" || command.name === "login") await assertAnswerable(context);
  return dispatch(context, command.name, command);
}

async function assertAnswerable({ job, services, log }: Context): Promise<void> {
  for (const address of job.request.replyTo) {
    const obstacle = await services.find(address.service)?.whyNoReply?.(address);
    if (obstacle === undefined) continue;
    log.warn(obstacle);
    throw new CommandError("forbidden", `Nothing was run. ${obstacle}`);
  }
}

function explain({ job, heldLease, log }: Context, error: unknown): CommandError {
  if (error instanceof CommandError) return error;
  if (!heldLease.signal.aborted) log.error({ err: error }, "The command failed unexpectedly");
  return new CommandError(
    "internal",
    `The bot failed unexpectedly. An administrator can find job ${job.id} in its log.`,
  );
}

function createContext(
  { site, ...resources }: Resources,
  job: JobLease,
  heldLease: HeldLease,
  person: Person,
): Context {
  const { request, state, lease } = job;
  const ticket = parseTicket(request.conversation ?? "");
  const place = ticket?.address ?? request.replyTo.find(({ service }) => service === request.sender.service);
  const linkedProjects = place && resources.services.find(place.service)?.projectsAt(place.place);
  const remembered = state.project !== undefined && site.find(state.project) ? state.project : undefined;
  function progress(text: string): void {
    resources.log.debug(text);
    if (request.sender.service !== "console") return;
    resources.edge.callOnce("reportProgress", { lease, progress: text }).catch(() => undefined);
  }
  return {
    ...resources,
    job,
    heldLease,
    person,
    ticket,
    assumptions: [],
    access: new Access(site, { person, linkedProjects, preferred: request.project ?? remembered, progress }),
    progress,
  };
}
