import { CommandError } from "../../src/command-error.ts";
import { branchOfRef, namesLocation, namesPath } from "../../src/conventions/git-names.ts";
import { code, line } from "../../src/document/document.ts";
import { existsAt, locationOf } from "../../src/history/branch.ts";
import { CHOOSE_ANOTHER } from "./ref-name.ts";
import type { GitCommit } from "./remote/remote.ts";
import { type Step, stepsUpTo } from "./trace-steps.ts";

export interface Earlier {
  ref: string;
  /** The ref's commit, then all that it descends from. It is empty if the remote has no such ref. */
  log: readonly GitCommit[];
  uuid: string;
  treeIdOf(step: Step): Promise<string>;
}

export interface Pushed {
  /** The steps that the ref holds already, with their commits. */
  commits: ReadonlyMap<Step, string>;
  /** The one that it ends in. */
  last: Step | undefined;
}

/**
 * A commit counts only if both its `git-svn-id` line and its tree are the step's. This refuses unless the ref's newest
 * commit is one of the branch's own.
 */
export async function findPushed(head: Step, earlier: Earlier): Promise<Pushed> {
  const { log, uuid, treeIdOf } = earlier;
  const commits = new Map<Step, string>();
  const [tip] = log;
  if (!tip) return { commits, last: undefined };
  const own = ownSteps(head);
  const last = own.find((step) => namesLocation(tip.id, uuid, locationOf(step)));
  if (!last || tip.tree !== (await treeIdOf(last))) throw occupied(head, own, tip, earlier);

  const byRevision = Map.groupBy(log, ({ id }) => id?.revision);
  for (const step of stepsUpTo(last).filter(({ branch }) => branch.kind !== "trunk")) {
    const found = byRevision.get(step.revision)?.find(({ id }) => namesLocation(id, uuid, locationOf(step)));
    if (found && found.tree === (await treeIdOf(step))) commits.set(step, found.commit);
  }
  return { commits, last };
}

/** Newest first. A branch that was renamed or brought back is a copy of its former self, which was gone by then. */
function ownSteps(head: Step): Step[] {
  const steps = [head];
  for (const { branch, parents } of steps) {
    const [before] = parents;
    if (before?.branch.kind !== "branch") break;
    if (before.branch === branch || !existsAt(before.branch, branch.created)) steps.push(before);
  }
  return steps;
}

function occupied(head: Step, own: readonly Step[], tip: GitCommit, { ref, log, uuid }: Earlier): CommandError {
  const { id, commit, subject } = tip;
  const isNewer = id?.uuid === uuid && namesPath(id, head.branch.path) && id.revision > head.revision;
  const below = new Map(log.slice(1).map((each) => [each.id?.revision, each.id]));
  const carried = own.find((step) => namesLocation(below.get(step.revision), uuid, locationOf(step)));
  const other = line`other work, ending in ${code(commit.slice(0, 10))} (${subject})`;
  const upTo = carried ? `this branch up to r${carried.revision}, and then ` : "";
  const held = isNewer ? `a later revision, r${id.revision}` : line`${upTo}${other}`;
  const cause = line`The Git branch ${code(branchOfRef(ref))} holds ${held}. The bot overwrites nothing.`;
  return new CommandError("exists", line`${cause} ${CHOOSE_ANOTHER}`);
}
