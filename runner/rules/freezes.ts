import { targetsOf } from "../../src/changes/change.ts";
import type { Proposal } from "../../src/changes/pending.ts";
import { overlap } from "../../src/conventions/paths.ts";
import { code, type Line, line } from "../../src/document/document.ts";
import type { Freeze } from "../../src/landing/queue.ts";
import { formatMinute } from "../../src/time.ts";
import type { Context } from "../jobs/context.ts";
import { keywordUrl } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import type { UnmetRule } from "./rules.ts";

/** Each freeze that stops a change. It may be in a project that is nested in the change's own. */
export async function freezesOver(context: Context, project: Project, { change }: Proposal): Promise<UnmetRule[]> {
  const { edge, heldLease, access } = context;
  const stops = (freeze: Freeze, path: string): boolean =>
    overlap(path, freeze.path) && access.projectsUnder(project, path).some((each) => each?.name === freeze.project);
  return (await edge.call("listFreezes", {}, heldLease.signal))
    .filter((freeze) => targetsOf(change).some((path) => stops(freeze, path)))
    .map((freeze) => ({ kind: "freeze", text: describeFreeze(project, freeze) }));
}

export async function freezeOn(
  { edge, heldLease }: Context,
  project: Project,
  path: string,
): Promise<Freeze | undefined> {
  const freezes = await edge.call("listFreezes", {}, heldLease.signal);
  return freezes.find((freeze) => freeze.project === project.name && freeze.path === path);
}

export function describeFreeze(project: Project, { path, person, since, reason }: Freeze): Line {
  return line`${code(keywordUrl(project, path))} is frozen, by ${person} since ${formatMinute(since)} UTC: ${reason}`;
}
