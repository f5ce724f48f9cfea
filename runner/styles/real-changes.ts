import { inside } from "../../src/conventions/paths.ts";
import type { BranchAt } from "../../src/history/branch.ts";
import { changesAt, changesContent } from "../../src/history/copies.ts";
import type { History } from "../../src/history/history.ts";
import type { Project } from "../repositories/project.ts";

/** Whether the log alone shows that a commit changed a branch. Copying the whole of it is no change. */
export function changesFiles(history: History, commit: BranchAt): boolean {
  return changesAt(history, commit).some((change) => changesContent(change) && !(change.path === "" && change.from));
}

/** Whether a commit that changed no file changed a property, other than `svn:mergeinfo`. */
export async function changesProperties({ history, repository }: Project, commit: BranchAt): Promise<boolean> {
  const { branch, revision } = commit;
  const changes = changesAt(history, commit);
  // The commit that made the branch has nothing before it but what it copied.
  const before = changes.find(({ path }) => path === "")?.from ?? { path: branch.path, revision: revision - 1 };
  for (const { path } of changes.filter(({ properties }) => properties)) {
    const after = { path: branch.path, revision };
    if (!(await repository.haveSameProperties(inside(before, path), inside(after, path)))) return true;
  }
  return false;
}
