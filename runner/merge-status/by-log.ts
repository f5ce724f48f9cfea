import { formatLocation, type Location } from "../../src/conventions/paths.ts";
import { type Branch, type BranchAt, lastChanged } from "../../src/history/branch.ts";
import { childrenOf, lastCommitOf, ownerOf, ticketsOf } from "../../src/history/branch-facts.ts";
import type { Mergeinfo, ReadMergeinfo } from "../../src/history/mergeinfo.ts";
import { LogEstimate } from "../../src/merge-status/by-log/log-estimate.ts";
import { MergeLog } from "../../src/merge-status/by-log/merge-log.ts";
import { type ReversedMerge, reversedMerges } from "../../src/merge-status/by-log/reversed-merges.ts";
import type { StaleBranch } from "../../src/results/browsing.ts";
import { DAY } from "../../src/time.ts";
import { type Context, countProgress } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import { styleOf } from "../styles/style.ts";

/** A quick estimate, for reports. Before anything is deleted, `by-contents.ts` compares the contents. */
export function estimateByLog(project: Project): LogEstimate {
  return new LogEstimate(project.history.whole, mergeinfoReader(project), project.repository.branchLogs);
}

export function mergeLogOf(project: Project): MergeLog {
  return new MergeLog(project.history.whole, mergeinfoReader(project), project.repository.branchLogs);
}

/** Parses each value once. A trunk's can have thousands of lines, and a report asks about it for every branch. */
function mergeinfoReader({ repository }: Project): ReadMergeinfo {
  const parsed = new Map<string, Promise<Mergeinfo | undefined>>();
  return (folder: Location): Promise<Mergeinfo | undefined> => {
    const mergeinfo = parsed.get(formatLocation(folder)) ?? repository.mergeinfo(folder);
    parsed.set(formatLocation(folder), mergeinfo);
    return mergeinfo;
  };
}

/**
 * The revision up to which a source has landed, by the log. Both figures are needed: FCM's available revisions omit
 * those before a merge the other way, and Subversion's last merge may be a cherry-pick.
 */
export async function landedUpTo(project: Project, source: BranchAt, target: Branch): Promise<number> {
  const [style, into] = [styleOf(project), lastChanged(target)];
  const [last, available] = await Promise.all([style.lastMerge(source, into), style.available(source, into)]);
  return Math.min(last?.source.revision ?? 0, (available.at(-1) ?? Number.POSITIVE_INFINITY) - 1);
}

/** The reversed merges whose work an ordinary merge would not bring back. */
export async function lostMerges(project: Project, source: BranchAt, target: BranchAt): Promise<ReversedMerge[]> {
  const style = styleOf(project);
  const hidden = await style.mergeWithinBase(source, target);
  const lost = [];
  for (const each of await reversedMerges(mergeLogOf(project), style, source, target, hidden)) {
    const [from, into] = [
      lastChanged(source.branch, Math.min(source.revision, each.reversedIn)),
      lastChanged(target.branch, each.reversedIn),
    ];
    // Subversion offers reversed revisions again, but diffs them against a base that may already include them.
    const [base, available] = await Promise.all([style.base(from, into), style.available(from, into)]);
    const isInBase =
      base?.path === target.branch.path && each.revision <= base.revision && base.revision < each.reversedIn;
    if (each.repeats || isInBase || !each.work.some((revision) => available.includes(revision))) lost.push(each);
  }
  return lost;
}

/** A commit with no date counts as made at the next commit that has one, or else now. */
export function idleDays({ history }: Project, branch: Branch): number {
  let { revision, date } = lastCommitOf(history, branch);
  while (date === 0 && revision < history.head) date = history.commit(++revision).date;
  return date === 0 ? 0 : Math.max(0, Math.floor((Date.now() - date) / DAY));
}

/** Each branch's status by the log, for `stale` and the other reports. */
export function branchStatuses(
  project: Project,
  branches: readonly Branch[],
  progress?: Context["progress"],
): Promise<StaleBranch[]> {
  const { history } = project;
  const estimate = estimateByLog(project);
  const style = styleOf(project);
  const noteDone = countProgress(progress, "Checking branches", branches.length);
  return Promise.all(
    branches.map(async (branch) => {
      const parent = branch.parent?.branch;
      const status = {
        path: branch.path,
        name: branch.name,
        owner: ownerOf(history, branch),
        idleDays: idleDays(project, branch),
        state: await estimate.stateOf(branch),
        behind: parent ? (await style.available(lastChanged(parent), lastChanged(branch))).length : 0,
        liveChildren: childrenOf(history, branch).length,
        tickets: ticketsOf(history, branch),
        ticketsClosed: null,
      };
      noteDone();
      return status;
    }),
  );
}
