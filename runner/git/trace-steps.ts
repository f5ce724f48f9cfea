import {
  type Branch,
  type BranchAt,
  lastChanged,
  lineageOf,
  locationOf,
  revisionsBetween,
} from "../../src/history/branch.ts";
import { hasMerged, type Mergeinfo, parseMergeinfo } from "../../src/history/mergeinfo.ts";
import { folderOf, type Project } from "../repositories/project.ts";
import type { BranchTrees } from "./trees/branch-trees.ts";
import { MERGEINFO } from "./trees/tree.ts";

/** A revision of a branch, as Git is to see it. One of the trunk's has no parents, because Git has it already. */
export interface Step extends BranchAt {
  /** The step before it, then any that it merged. */
  parents: Step[];
  /** The newest revision of each branch that it descends from. */
  reached: ReadonlyMap<Branch, number>;
}

/** A branch, then what it was copied from, and so on as far as the first trunk. It is empty if that leads to none. */
export function descentOf(start: BranchAt): BranchAt[] {
  const lineage = lineageOf(start);
  return lineage.slice(0, lineage.findIndex(({ branch }) => branch.kind === "trunk") + 1);
}

/** A step and all that it descends from, newest first. */
export function stepsUpTo(head: Step, stopsAt: (step: Step) => boolean = () => false): Step[] {
  const steps = new Set([head]);
  for (const step of steps) for (const parent of stopsAt(step) ? [] : step.parents) steps.add(parent);
  return [...steps].sort((a, b) => b.revision - a.revision);
}

async function mergeinfoAt(trees: BranchTrees, at: BranchAt): Promise<Mergeinfo> {
  return parseMergeinfo((await trees.at(at)).properties.get(MERGEINFO) ?? "");
}

/** Works out the graph of commits that ends in a branch, which must descend from a trunk. */
export function traceSteps(project: Project, trees: BranchTrees, head: BranchAt): Promise<Step> {
  const { history } = project;
  const traced = new Map<Branch, Map<number, Step>>();

  async function stepAt(at: BranchAt): Promise<Step> {
    const { branch, revision } = lastChanged(at.branch, at.revision);
    const steps = traced.get(branch) ?? new Map<number, Step>();
    traced.set(branch, steps);
    if (branch.kind === "trunk" || !branch.parent) {
      const step = steps.get(revision) ?? { branch, revision, parents: [], reached: new Map([[branch, revision]]) };
      steps.set(revision, step);
      return step;
    }
    await trees.at(at);
    let step = await stepAt(branch.parent);
    for (const each of revisionsBetween(branch, 0, revision).reverse()) {
      step = steps.get(each) ?? (await follow(step, { branch, revision: each }));
      steps.set(each, step);
    }
    return step;
  }

  /** The nearest source is tried first, since merging it also brings whatever it has merged. */
  async function follow(previous: Step, at: BranchAt): Promise<Step> {
    const parents = [previous];
    const reached = new Map(previous.reached).set(at.branch, at.revision);
    const trunk = history.branchAt(folderOf(project, "trunk"), at.revision);
    const sources = new Set([
      ...descentOf(at)
        .map(({ branch }) => branch)
        .slice(1),
      ...(trunk ? [trunk] : []),
    ]);
    for (const source of sources) {
      const had = reached.get(source) ?? source.created;
      const revision = Math.max(recordedInLog(at, source), await recordedInMergeinfo(at, source, had));
      if (lastChanged(source, revision).revision <= had) continue;
      const merged = await stepAt({ branch: source, revision });
      parents.push(merged);
      for (const [branch, upTo] of merged.reached) reached.set(branch, Math.max(upTo, reached.get(branch) ?? 0));
    }
    return { ...at, parents, reached };
  }

  /** A message can quote the record of a merge into another branch. */
  function recordedInLog({ branch, revision }: BranchAt, from: Branch): number {
    const merges = history.mergeRecordsIn(revision).filter(({ target }) => target === branch.path);
    const sources = merges.map(({ source }) => source).filter(({ path }) => path === from.path);
    const real = sources.filter(
      (each) => each.revision < revision && history.branchAt(each.path, each.revision) === from,
    );
    return Math.max(0, ...real.map((each) => each.revision));
  }

  /** In Git a merge includes all earlier commits, so a revision that was cherry-picked after a gap does not count. */
  async function recordedInMergeinfo(at: BranchAt, source: Branch, had: number): Promise<number> {
    const mergeinfo = await mergeinfoAt(trees, at);
    if (!mergeinfo.has(source.path)) return had;
    const newer = revisionsBetween(source, had, at.revision - 1).reverse();
    const gap = newer.findIndex((revision) => !hasMerged(mergeinfo, { path: source.path, revision }));
    return (gap < 0 ? newer.at(-1) : newer[gap - 1]) ?? had;
  }

  return stepAt(head);
}

/**
 * The trunk's revisions that a branch merged and then took out again, oldest first. `svn:mergeinfo` forgets such a
 * merge, but Git cannot, so merging the branch there would undo them.
 */
export async function findReversed(trees: BranchTrees, head: Step, origin: Step, synced: Step): Promise<number[]> {
  const { branch } = synced;
  const kept = await mergeinfoAt(trees, head);
  const lacking = revisionsBetween(branch, origin.revision, synced.revision)
    .map((revision) => locationOf({ branch, revision }))
    .filter((location) => !hasMerged(kept, location));
  if (lacking.length === 0) return [];
  // A merge that only its log message records never had them there.
  const recorded: Mergeinfo[] = [];
  for (const step of stepsUpTo(head)) if (step.parents.length > 1) recorded.push(await mergeinfoAt(trees, step));
  return lacking
    .filter((location) => recorded.some((mergeinfo) => hasMerged(mergeinfo, location)))
    .map(({ revision }) => revision)
    .reverse();
}
