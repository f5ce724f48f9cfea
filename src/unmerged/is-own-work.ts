import type { Branch, BranchAt } from "../history/branch.ts";
import { changesAt, changesContent } from "./branch-log.ts";
import type { Evidence } from "./evidence.ts";

type Brought = (revision: number) => boolean;

/** Every commit is, but a bare copy, and a merge from the parent that touches only what the parent had changed. */
export async function isOwnWork(evidence: Evidence, commit: BranchAt, parent: Branch | undefined): Promise<boolean> {
  const { ownWork } = evidence.logOf(commit.branch);
  const verdict = ownWork.get(commit.revision) ?? (await judge(evidence, commit, parent));
  ownWork.set(commit.revision, verdict);
  return verdict;
}

async function judge(evidence: Evidence, commit: BranchAt, parent: Branch | undefined): Promise<boolean> {
  const changes = changesAt(evidence.history, commit);
  if (commit.revision === commit.branch.created) {
    const copiedFromElsewhere = changes[0]?.from !== undefined && !commit.branch.parent;
    if (copiedFromElsewhere || changes.some(({ path }) => path !== "")) return true;
    // `svn copy` writes the source's `svn:mergeinfo` again on the copy.
    return changes.some(({ from, properties }) => from && properties) && !(await evidence.hasMergeinfo(commit));
  }
  if (!parent) return true;

  const recorded = /(Merged|Custom merge) into /.test(evidence.history.commit(commit.revision).message);
  const plain = !recorded && changes[0]?.path === "";
  const brought = plain ? await byPlainMerge(evidence, commit, parent) : recorded && byRecord(evidence, commit, parent);
  if (!brought) return true;
  const log = evidence.logOf(parent);
  return changes.some((change) => changesContent(change) && !log.revisionsChanging(change.path).some(brought));
}

function byRecord(evidence: Evidence, { branch, revision }: BranchAt, parent: Branch): Brought | undefined {
  const arrivals = evidence.logOf(branch).arrivalsFrom(parent.path);
  const arrival = arrivals.find((each) => each.revision === revision && each.after < each.upTo);
  const after = Math.max(arrival?.after ?? 0, branch.parent?.branch === parent ? branch.parent.revision : 0);
  return arrival && ((each: number): boolean => after < each && each <= arrival.upTo);
}

async function byPlainMerge(evidence: Evidence, commit: BranchAt, parent: Branch): Promise<Brought | undefined> {
  const added = await evidence.addedBy(commit);
  const brought = (revision: number): boolean => added({ branch: parent, revision });
  return parent.revisions.some(brought) ? brought : undefined;
}
