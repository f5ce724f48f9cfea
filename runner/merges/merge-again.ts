import type { Location } from "../../src/conventions/location.ts";
import { type BranchAt, lastChanged, locationOf } from "../../src/history/branch.ts";
import { type ReversedMerge, reversedMerges } from "../../src/unmerged/reversed-merges.ts";
import type { Project } from "../repositories/project.ts";
import { styleOf } from "../styles/style-of.ts";
import { evidenceOf } from "../survey/survey.ts";

/** The reversed merges whose work an ordinary merge would not bring back. */
export async function lostMerges(project: Project, source: BranchAt, target: BranchAt): Promise<ReversedMerge[]> {
  const style = styleOf(project);
  const hidden = await style.mergeWithinBase(source, target);
  const lost = [];
  for (const each of await reversedMerges(evidenceOf(project), style, source, target, hidden)) {
    const [from, into] = [
      lastChanged(source.branch, Math.min(source.revision, each.reversedIn)),
      lastChanged(target.branch, each.reversedIn),
    ];
    // Subversion offers reversed revisions again, but compares them with a base that may have had them all along.
    const [base, available] = await Promise.all([style.base(from, into), style.available(from, into)]);
    const isInBase =
      base?.path === target.branch.path && each.revision <= base.revision && base.revision < each.reversedIn;
    if (each.repeats || isInBase || !each.work.some((revision) => available.includes(revision))) lost.push(each);
  }
  return lost;
}

/** What it adds to a plan to apply those merges' own commits again, with whatever resolved their conflicts. */
export async function planReplay(project: Project, source: BranchAt, target: BranchAt): Promise<Replay | undefined> {
  const lost = await lostMerges(project, source, target);
  if (lost.length === 0) return undefined;
  const merges = lost.map(({ revision }) => revision);
  const work = lost.flatMap((each) => each.work);
  const before = lastChanged(target.branch, Math.min(...merges) - 1);
  const base = await styleOf(project).base({ ...source, revision: Math.min(...work) }, before);
  const commits = merges.map((revision) => ({ path: target.branch.path, revision }));
  return { commits, work, base: base ?? locationOf(before) };
}

export interface Replay {
  commits: Location[];
  work: number[];
  /** What the first of the merges was compared with. */
  base: Location;
}
