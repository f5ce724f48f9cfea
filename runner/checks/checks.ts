import { type Change, placesOf, targetsOf } from "../../src/changes/change.ts";
import type { Intent, Pending, Proposal } from "../../src/changes/pending.ts";
import { CommandError } from "../../src/command-error.ts";
import { joinPath } from "../../src/conventions/paths.ts";
import { code, line, next } from "../../src/document/document.ts";
import type { JobRequest } from "../../src/jobs/request.ts";
import {
  type BuildSpec,
  type Candidate,
  hasVerdict,
  type Run,
  trySubscriber,
  type WantedCheck,
} from "../../src/landing/checks.ts";
import { didYouMean, nearest } from "../../src/nearest.ts";
import { LeaseLapsed } from "../edge/leases.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import { rulesFor, type UnmetRule } from "../rules/rules.ts";
import { candidateOf } from "./candidate.ts";
import { describeRun, repeatStep } from "./describe-checks.ts";

export interface CheckRequest {
  checks: WantedCheck[];
  /** The subscriber to the verdicts. Subscribing to another candidate ends its subscription to this one. */
  asker: string;
  /** The checks to run even if they have been. */
  again?: string[];
  /** The job to queue once the verdicts are in, unless they are already. */
  followUp?: JobRequest;
}

const NO_TREE = "A change that creates or deletes a branch, or writes to two, leaves no one tree to check.";

/** The run that counts for each check that has been asked of this very tree. It starts none. */
export async function readChecks({ edge, heldLease }: Context, project: Project, change: Change): Promise<Run[]> {
  const candidate = candidateOf(project, change);
  return candidate ? edge.call("readChecks", { candidate: candidate.id }, heldLease.signal) : [];
}

export function requiredChecks(context: Context, project: Project, change: Change): WantedCheck[] {
  const rules = rulesFor(context, project, change);
  return rules?.checks.map((name) => ({ name, hours: rules.checkHours })) ?? [];
}

/** The branch that the rules' checks test with the change in it, if they ask for any. */
export function checkedBranch(context: Context, project: Project, change: Change): string | undefined {
  return requiredChecks(context, project, change).length > 0 ? candidateOf(project, change)?.target.path : undefined;
}

/**
 * The paths on which a newer commit makes a change out of date. An edit writes a few, but its checks test the whole
 * branch.
 */
export function pathsWatched(context: Context, project: Project, { change, override }: Intent): string[] {
  const checked = override === undefined ? checkedBranch(context, project, change) : undefined;
  return checked === undefined ? targetsOf(change) : [checked];
}

/** The runs of the checks that the rules ask for today, in the rules' order. It starts none. */
export async function requiredRuns(context: Context, project: Project, change: Change): Promise<Run[]> {
  const required = requiredChecks(context, project, change);
  const runs = required.length > 0 ? await readChecks(context, project, change) : [];
  return required.flatMap(({ name }) => runs.filter((run) => run.name === name));
}

/** Starts each check that this tree has not had, and gives the runs of them all. */
export async function requestChecks(
  context: Context,
  project: Project,
  change: Change,
  request: CheckRequest,
): Promise<Run[]> {
  const { edge, job, heldLease, access } = context;
  const { checks, again = [] } = request;
  if (checks.length === 0) return [];
  const candidate = candidateOf(project, change);
  if (!candidate) throw new CommandError("usage", NO_TREE);
  const known = await readChecks(context, project, change);
  // A run with no verdict could be dropped in the meantime, and would then start afresh.
  const isDecided = ({ name }: WantedCheck): boolean =>
    !again.includes(name) && known.some((run) => run.name === name && hasVerdict(run));
  const blueprint = checks.every(isDecided) ? undefined : await buildSpecOf(context, project, candidate);
  const input = { ...request, again, lease: job.lease, candidate: candidate.id, blueprint, projects: access.revealed };
  const runs = await edge.call("askChecks", input, heldLease.signal);
  if (!runs) throw new LeaseLapsed();
  return runs;
}

/** The required checks that this tree has not passed. */
export async function missingChecks(
  context: Context,
  project: Project,
  { id, change }: Proposal,
): Promise<UnmetRule[]> {
  const names = requiredChecks(context, project, change).map(({ name }) => name);
  if (names.length === 0) return [];
  if (!candidateOf(project, change)) {
    const text = line`It must pass ${names.join(", ")}. ${NO_TREE} It needs a maintainer's ${code("confirm --override")}.`;
    return [{ kind: "check", text }];
  }
  const runs = await readChecks(context, project, change);
  return names.flatMap((name): UnmetRule[] => {
    const run = runs.find((each) => each.name === name);
    if (run?.state === "passed") return [];
    if (run) return [{ kind: "check", text: line`The check ${describeRun(run)}`, next: repeatStep(id, run) }];
    const text = line`The check ${code(name)} has not been run on this tree.`;
    return [{ kind: "check", text, next: next("To check it", `try ${id}`) }];
  });
}

async function buildSpecOf({ access }: Context, project: Project, candidate: Candidate): Promise<BuildSpec> {
  const { repository } = project;
  const places = placesOf(candidate.change);
  access.requireRead(project, places);
  const holders = new Set(places.flatMap((path) => access.projectsUnder(project, path)[0] ?? []));
  const rootLength = project.url.path.length - (project.path === "/" ? 0 : project.path.length);
  return {
    ...candidate,
    root: repository.root,
    projects: Array.from(holders, ({ name, url, settings }) => ({
      name,
      path: joinPath(url.path.slice(rootLength)),
      style: settings.style,
    })),
    entries: (await repository.tree(candidate.target)).length,
  };
}

/**
 * Starts the checks that the tree has not had, or else repeats `only`. The change is pending in `conversation`, or is
 * about to be. The ledger sends `try` again when the verdicts are in, so that no job waits for them.
 */
export async function startChecks(
  context: Context,
  project: Project,
  { change, conversation }: Pick<Pending, "change" | "conversation">,
  only?: string,
): Promise<Run[]> {
  const { request } = context.job;
  const required = requiredChecks(context, project, change);
  const again = only === undefined ? [] : [pickCheck(only, required)];
  const verdictsOf = { candidate: candidateOf(project, change)?.id ?? "", conversation };
  await requestChecks(context, project, change, {
    checks: required.filter(({ name }) => only === undefined || again.includes(name)),
    asker: trySubscriber(conversation, request.conversation ?? ""),
    again,
    followUp: { ...request, line: "try", attachment: undefined, shown: undefined, verdictsOf },
  });
  return requiredRuns(context, project, change);
}

/** The check that a person means, in any letter case. */
export function pickCheck(typed: string, checks: readonly WantedCheck[]): string {
  const names = checks.map(({ name }) => name);
  const name = names.includes(typed) ? typed : names.find((each) => each.toLowerCase() === typed.toLowerCase());
  if (name !== undefined) return name;
  const known = names.length > 0 ? `Its checks are ${names.join(", ")}.` : "It needs none.";
  const cause = line`No rule asks this change for the check ${code(typed)}.${didYouMean(nearest(typed, names))}`;
  throw new CommandError("not-found", line`${cause} ${known}`);
}
