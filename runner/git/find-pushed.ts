import { CommandError } from "../../src/command-error.ts";
import { branchOfRef, namesLocation, namesPath } from "../../src/conventions/git-names.ts";
import { code, line } from "../../src/document/document.ts";
import { locationOf } from "../../src/history/branch.ts";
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

/**
 * The steps that the ref holds already, with their commits. A commit counts only if both its `git-svn-id` line and its
 * tree are the step's. This refuses unless the ref's newest commit is one of the branch's own.
 */
export async function findPushed(head: Step, { ref, log, uuid, treeIdOf }: Earlier): Promise<Map<Step, string>> {
  const pushed = new Map<Step, string>();
  const [tip] = log;
  if (!tip) return pushed;
  const byRevision = Map.groupBy(log, ({ id }) => id?.revision);
  for (const step of stepsUpTo(head).filter(({ branch }) => branch.kind !== "trunk")) {
    const candidates = step.branch === head.branch ? [tip] : (byRevision.get(step.revision) ?? []);
    const found = candidates.find(({ id }) => namesLocation(id, uuid, locationOf(step)));
    if (found && found.tree === (await treeIdOf(step))) pushed.set(step, found.commit);
  }
  if (pushed.keys().some(({ branch }) => branch === head.branch)) return pushed;

  const { id, commit, subject } = tip;
  const isNewer = id?.uuid === uuid && namesPath(id, head.branch.path) && id.revision > head.revision;
  const held = isNewer
    ? `a later revision, r${id.revision}`
    : line`other work, ending in ${code(commit.slice(0, 10))} (${subject})`;
  const cause = line`The Git branch ${code(branchOfRef(ref))} holds ${held}. The bot overwrites nothing.`;
  throw new CommandError("exists", line`${cause} ${CHOOSE_ANOTHER}`);
}
