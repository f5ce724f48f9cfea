import type { ProjectSettings } from "../../runner/config/schema.ts";
import { joinPath, segmentsOf } from "../../src/conventions/paths.ts";
import type { History } from "../../src/history/history.ts";

/**
 * Which way most of a project's branches were made or, if it has had none, whether a folder is waiting for them.
 * `history` must have been read in the plain style, which finds both kinds.
 */
export function findStyle(history: History, project: string): ProjectSettings["style"] {
  const branches = history.everyBranch(project).filter(({ kind }) => kind === "branch");
  if (branches.length === 0) return history.hasFolder(joinPath(project, history.layout["dir-branch"])) ? "svn" : "fcm";
  const byFcm = branches.filter(
    (branch) =>
      segmentsOf(branch.name).length === history.layout["depth-branch"] &&
      (/^(dev|test|pkg)\//.test(branch.name) ||
        /Created \S+ from \S+@\d+\./.test(history.commit(branch.created).message)),
  );
  return 2 * byFcm.length >= branches.length ? "fcm" : "svn";
}
