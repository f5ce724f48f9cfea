import pLimit from "p-limit";
import { formatLocation, type Location } from "../../src/conventions/location.ts";
import type { Branch, BranchAt } from "../../src/history/branch.ts";
import { childrenOf } from "../../src/history/branch-facts.ts";
import { type Mergeinfo, parseMergeinfo } from "../../src/unmerged/mergeinfo.ts";
import { originOf, WorkSurvey } from "../../src/unmerged/work-survey.ts";
import type { Project } from "../repositories/project.ts";

/** Make one for each answer: it sees the history as it is now, and reads each `svn:mergeinfo` once. */
export function surveyOf({ history, repository }: Project): WorkSurvey {
  const limit = pLimit(8);
  const read = new Map<string, Promise<Mergeinfo>>();
  function readMergeinfo(folder: Location): Promise<Mergeinfo> {
    const key = formatLocation(folder);
    const mergeinfo =
      read.get(key) ??
      limit(async () => parseMergeinfo((await repository.properties(folder)).get("svn:mergeinfo") ?? ""));
    read.set(key, mergeinfo);
    return mergeinfo;
  }
  return new WorkSurvey(history.whole, readMergeinfo, repository.branchLogs);
}

/** What would be lost, or left without a parent, if a branch were deleted. */
export interface Risk {
  branch: Branch;
  unmerged: BranchAt[];
  children: Branch[];
}

/** Those of the branches that are not safe to delete. People edit merge records, so it first reads them again. */
export async function risksOfDeleting(project: Project, branches: readonly Branch[]): Promise<Risk[]> {
  if (branches.length === 0) return [];
  const oldest = branches.map((branch) => originOf(branch).commits.at(-1)?.revision ?? branch.created);
  await project.repository.index.reread(Math.min(...oldest));
  const survey = surveyOf(project);
  const risks = await Promise.all(
    branches.map(async (branch) => ({
      branch,
      unmerged: await survey.unmergedWork(branch),
      children: childrenOf(project.history, branch),
    })),
  );
  return risks.filter(({ unmerged, children }) => unmerged.length > 0 || children.length > 0);
}
