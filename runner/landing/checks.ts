import { type Change, placesOf, targetsOf } from "../../src/changes/change.ts";
import type { Intent, Proposal } from "../../src/changes/pending.ts";
import { CommandError } from "../../src/command-error.ts";
import { joinPath } from "../../src/conventions/paths.ts";
import { code, line, next } from "../../src/document/document.ts";
import type { JobRequest } from "../../src/jobs/request.ts";
import { type Blueprint, type Candidate, hasVerdict, type Run, type WantedCheck } from "../../src/landing/checks.ts";
import { LeaseLapsed } from "../edge/leases.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import type { UnmetRule } from "../rules/unmet-rule.ts";
import { candidateOf } from "./candidate.ts";
import { describeRun, repeatStep } from "./describe-checks.ts";
import { rulesFor } from "./rules-for.ts";

export interface Asking {
  checks: WantedCheck[];
  /** Who waits for the verdicts. Asking about another candidate ends the wait for this one. */
  asker: string;
  /** The checks to run even if they have been. */
  again?: string[];
  /** The job to queue once the verdicts are in, unless they are already. */
  followUp?: JobRequest;
}

const NO_TREE = "A change that creates or deletes a branch, or writes to two, leaves no one tree to check.";

/** The run that counts for each check that has been asked of this very tree. It starts none. */
export async function readChecks({ edge, hold }: Context, project: Project, change: Change): Promise<Run[]> {
  const candidate = candidateOf(project, change);
  return candidate ? edge.call("readChecks", { candidate: candidate.id }, hold.signal) : [];
}

export function requiredChecks(context: Context, project: Project, change: Change): WantedCheck[] {
  const rules = rulesFor(context, project, change);
  return rules?.checks.map((name) => ({ name, hours: rules.checkHours })) ?? [];
}

/** The branch that the rules' checks test with the change in it, if they ask for any. */
export function checkedBranch(context: Context, project: Project, change: Change): string | undefined {
  return requiredChecks(context, project, change).length > 0 ? candidateOf(project, change)?.target.path : undefined;
}

/** Where a newer commit puts a change out of date. An edit writes a few paths, but its checks test the whole branch. */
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
export async function askChecks(context: Context, project: Project, change: Change, asking: Asking): Promise<Run[]> {
  const { edge, job, hold, access } = context;
  const { checks, again = [] } = asking;
  if (checks.length === 0) return [];
  const candidate = candidateOf(project, change);
  if (!candidate) throw new CommandError("usage", NO_TREE);
  const known = await readChecks(context, project, change);
  // A run with no verdict could be dropped in the meantime, and would then start afresh.
  const isDecided = ({ name }: WantedCheck): boolean =>
    !again.includes(name) && known.some((run) => run.name === name && hasVerdict(run));
  const blueprint = checks.every(isDecided) ? undefined : await blueprintOf(context, project, candidate);
  const input = { ...asking, again, lease: job.lease, candidate: candidate.id, blueprint, projects: access.revealed };
  const runs = await edge.call("askChecks", input, hold.signal);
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

async function blueprintOf({ access }: Context, project: Project, candidate: Candidate): Promise<Blueprint> {
  const { repository } = project;
  const places = placesOf(candidate.change);
  access.requireSight(project, places);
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
