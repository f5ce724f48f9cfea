import type { Push } from "../../src/changes/change.ts";
import { type Line, line } from "../../src/document/document.ts";
import { locationOf } from "../../src/history/branch.ts";
import { revisionLink } from "../places/names.ts";
import { textOfRevision, textOfSquash, type Wording } from "./commit-text.ts";
import { findConverted } from "./find-converted.ts";
import { findPushed } from "./find-pushed.ts";
import { importStream, type NewCommit } from "./import-stream.ts";
import type { GitCommit, Remote } from "./remote/remote.ts";
import { findReversed, type Step, stepsUpTo } from "./trace-steps.ts";
import type { BranchTrees } from "./trees/branch-trees.ts";
import { findLosses } from "./trees/find-losses.ts";
import { objectIdOf } from "./trees/git-objects.ts";

type Built = Pick<
  Push,
  "base" | "unlike" | "reversed" | "commit" | "commits" | "revisions" | "changes" | "losses" | "unaddressed"
>;

export interface BuildInputs {
  remote: Remote;
  trees: BranchTrees;
  wording: Wording;
  /** The fetched commits of the converted trunk, and of the ref if it exists. */
  trunkTip: string;
  tip: string | undefined;
}

/** Writes a commit for each step that the ref lacks, or one for them all. */
export async function buildCommits(
  { remote, trees, wording, trunkTip, tip }: BuildInputs,
  head: Step,
  { request: { ref, squash }, message }: Pick<Push, "request" | "message">,
): Promise<Built> {
  const { project, users, uuid } = wording;
  const treeIdOf = async (step: Step): Promise<string> => objectIdOf(trees.texts, await trees.at(step));
  const log = tip ? await remote.log(tip) : [];
  const { commits: pushed, last: start } = await findPushed(head, { ref, log, uuid, treeIdOf });
  // An earlier squash holds revisions that have no commit of their own. Only a merge commit needs them again.
  const held = new Set(squash && start ? stepsUpTo(start) : pushed.keys());
  const reachable = stepsUpTo(head, (step) => held.has(step));
  const fresh = reachable.filter((step) => !isTrunk(step) && !held.has(step)).reverse();

  const conversion = { name: remote.trunk, commits: await remote.log(trunkTip), uuid };
  const [origin, synced] = [originOf(head), lastSyncOf(head)];
  const converted = new Map<Step, GitCommit>();
  async function convertedFrom(step: Step): Promise<GitCommit> {
    const query = {
      location: locationOf(step),
      because: reasonFor(step),
      tree: (): Promise<string> => treeIdOf(step),
    };
    const commit = converted.get(step) ?? (await findConverted(project, conversion, query));
    converted.set(step, commit);
    return commit;
  }
  function reasonFor(step: Step): Line {
    const merge = stepsUpTo(head).findLast(({ parents }) => parents.lastIndexOf(step) > 0);
    return merge ? line`${revisionLink(project, merge.revision)} merged` : line`The branch left from`;
  }

  // A single commit on the old base would present the trunk's merged work as the branch's own.
  const baseStep = squash ? synced : origin;
  const base = await convertedFrom(baseStep);
  const unlike: Step[] = [];
  for (const step of new Set([baseStep, synced])) {
    if ((await convertedFrom(step)).tree !== (await treeIdOf(step))) unlike.push(step);
  }
  const squashed = { ...head, parents: start ? [start, ...(lastSyncOf(start) === synced ? [] : [synced])] : [synced] };
  const steps = squash && fresh.length > 0 ? [squashed] : fresh;

  const indexes = new Map(steps.map((step, index) => [step, index]));
  const newCommits: NewCommit[] = [];
  for (const step of steps) {
    const [first = baseStep] = step.parents;
    const parents = [];
    for (const each of step.parents) {
      parents.push(indexes.get(each) ?? pushed.get(each) ?? (await convertedFrom(each)).commit);
    }
    newCommits.push({
      ...(squash ? textOfSquash(wording, head, fresh, message) : textOfRevision(wording, step)),
      parents,
      tree: await trees.at(step),
      before: unlike.includes(first) ? undefined : await trees.at(first),
    });
  }
  const ids = steps.length > 0 ? await remote.import(importStream(trees.texts, newCommits)) : [];
  const commit = ids.at(-1) ?? tip ?? base.commit;

  const authors = new Set(fresh.map(({ revision }) => project.history.commit(revision).author));
  return {
    base: { commit: base.commit, location: locationOf(baseStep) },
    unlike: unlike.map(locationOf),
    reversed: await findReversed(trees, head, origin, synced),
    commit,
    commits: steps
      .map(({ revision, parents }, index) => ({
        revision,
        commit: ids[index] ?? "",
        merged: parents.slice(1).map(locationOf),
      }))
      .reverse(),
    revisions: fresh.map(({ revision }) => revision).reverse(),
    changes: await remote.changes(tip ?? (await convertedFrom(synced)).commit, commit),
    losses: findLosses(await trees.at(head), await trees.at(origin)),
    unaddressed: [...authors].filter((author) => users[author]?.email === undefined).sort(),
  };
}

function isTrunk({ branch }: Step): boolean {
  return branch.kind === "trunk";
}

/** The revision of the trunk that the branch, or its furthest parent, was copied from. */
function originOf(head: Step): Step {
  let step = head;
  while (step.parents[0]) step = step.parents[0];
  return step;
}

/** The newest revision of the trunk that a step holds. */
function lastSyncOf(step: Step): Step {
  return stepsUpTo(step).find(isTrunk) ?? step;
}
