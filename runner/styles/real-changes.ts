import type { Location } from "../../src/conventions/location.ts";
import { joinPath } from "../../src/conventions/paths.ts";
import type { BranchAt } from "../../src/history/branch.ts";
import type { History } from "../../src/history/history.ts";
import { changesAt, changesContent } from "../../src/unmerged/branch-log.ts";
import type { Project } from "../repositories/project.ts";

/** Whether the log alone shows that a commit changed a branch. Copying the whole of it is no change. */
export function changesFiles(history: History, commit: BranchAt): boolean {
  return changesAt(history, commit).some((change) => changesContent(change) && !(change.path === "" && change.from));
}

/** Whether a commit that changed no file changed a property, other than `svn:mergeinfo`. */
export async function changesProperties({ history, repository }: Project, commit: BranchAt): Promise<boolean> {
  const { branch, revision } = commit;
  async function propertiesAt(location: Location): Promise<string> {
    const all = await repository.properties(location);
    return JSON.stringify([...all].filter(([name]) => name !== "svn:mergeinfo").sort());
  }
  for (const change of changesAt(history, commit).filter(({ properties }) => properties)) {
    const path = joinPath(branch.path, change.path);
    const sides = [change.from ?? { path, revision: revision - 1 }, { path, revision }];
    const [before, after] = await Promise.all(sides.map(propertiesAt));
    if (before !== after) return true;
  }
  return false;
}
