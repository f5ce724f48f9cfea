import { CommandError } from "../../src/command-error.ts";
import { code, codeBlock, line, next } from "../../src/document/document.ts";
import { placeLink, typedPlace } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { SvnError } from "../svn/svn-error.ts";
import type { MergeInProgress, MergeStep } from "./merge-in-progress.ts";

/** Runs `svn merge ^/SOURCE@through`, which chooses for itself between a sync and a reintegration. */
export async function trackedMerge(
  project: Project,
  merge: MergeInProgress,
  through: number,
  options: string[],
): Promise<MergeStep> {
  const { source, target } = merge.sides.locations;
  try {
    return await merge.mergeInSteps(
      [project.repository.pinnedUrl({ path: source.path, revision: through })],
      ".",
      options,
    );
  } catch (error) {
    if (!(error instanceof SvnError)) throw error;
    const [from, into] = [placeLink(project, source.path), placeLink(project, target.path)];
    if (options.includes("--record-only") && error.quoted.includes("svn: E200004:")) {
      throw new CommandError(
        "svn",
        line`Subversion will not record all of ${from} in ${into}, because the last merge went the other way. Name the revisions with ${code("--change")}.`,
        next("To list them", `mergeinfo ${typedPlace(project, source.path)} ${typedPlace(project, target.path)}`),
      );
    }
    if (!error.quoted.includes("svn: E195016:")) throw error;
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
