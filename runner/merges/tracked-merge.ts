import { CommandError } from "../../src/command-error.ts";
import { codeBlock, line, next } from "../../src/document/document.ts";
import { placeLink, typedPlace } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { SvnError } from "../svn/svn-error.ts";
import type { MergeInProgress, MergeStep } from "./merge-in-progress.ts";

/** Runs `svn merge ^/SOURCE@through`, which chooses for itself between a sync and a reintegration. */
export async function trackedMerge(project: Project, merge: MergeInProgress, through: number): Promise<MergeStep> {
  const { source, target } = merge.sides.locations;
  try {
    return await merge.mergeInSteps([project.repository.pinnedUrl({ path: source.path, revision: through })], ".");
  } catch (error) {
    if (!(error instanceof SvnError && error.quoted.includes("svn: E195016:"))) throw error;
    const [from, into] = [placeLink(project, source.path), placeLink(project, target.path)];
    throw new CommandError(
      "svn",
      line`Subversion will not merge ${from} back into ${into}, because it has some of that branch's revisions but lacks earlier ones.`,
      codeBlock(error.quoted),
      next(
        "To fill the gaps first",
        `merge ${typedPlace(project, target.path)} --into ${typedPlace(project, source.path)}`,
      ),
    );
  }
}
