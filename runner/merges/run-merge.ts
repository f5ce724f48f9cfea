import { CommandError } from "../../src/command-error.ts";
import { inside } from "../../src/conventions/paths.ts";
import { code, codeBlock, line, next } from "../../src/document/document.ts";
import { placeLink, typedPlace } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { isStoppedAtConflict } from "../svn/checkout.ts";
import { SvnError } from "../svn/svn-error.ts";
import type { MergeInProgress, MergeStep } from "./merge-in-progress.ts";
import type { MergeRun } from "./merge-runs.ts";
import type { MergeLocations } from "./merge-sides.ts";

/** Makes the first run. The step that it gives can resume with the rest, once its conflicts are resolved. */
export function runMerge(project: Project, merge: MergeInProgress, runs: MergeRun[]): Promise<MergeStep> {
  return inTurn(runs.map((run) => () => start(project, merge, run)));
}

async function inTurn([first, ...rest]: (() => Promise<MergeStep>)[]): Promise<MergeStep> {
  if (!first) throw new Error("A merge has at least one step.");
  const step = await first();
  const waiting = step.resume ? [step.resume, ...rest] : rest;
  return { ...step, resume: waiting.length > 0 ? (): Promise<MergeStep> => inTurn(waiting) : undefined };
}

async function start(project: Project, merge: MergeInProgress, run: MergeRun): Promise<MergeStep> {
  const { folder, options } = run;
  const sources = run.sources.map((source) => inside(source, folder));
  switch (run.method) {
    case "steps":
      return merge.mergeInSteps(sources, folder, options);
    case "tracked":
      return merge.mergeInSteps(sources, folder, options).catch((error: unknown) => {
        throw explainRefusal(project, merge.sides.locations, options, error);
      });
    case "whole":
      await merge.merge(sources, folder, ["--record-only"]);
      // Recording changed paths that the second run does not name.
      return { ...(await merge.merge(sources, folder, ["--ignore-ancestry"])), edited: undefined };
    case "fcm":
      return merge.merge(sources, folder).catch(async (error: unknown) => {
        if (!isStoppedAtConflict(error)) throw error;
        await merge.checkout.clean();
        return start(project, merge, { ...run, method: "whole" });
      });
  }
}

/** Says what to do when `svn` will not work out a merge for itself. Any other failure is given back as it is. */
function explainRefusal(
  project: Project,
  { source, target }: MergeLocations,
  options: string[],
  error: unknown,
): unknown {
  if (!(error instanceof SvnError)) return error;
  const [from, into] = [placeLink(project, source.path), placeLink(project, target.path)];
  if (options.includes("--record-only") && error.quoted.includes("svn: E200004:")) {
    return new CommandError(
      "svn",
      line`Subversion will not record all of ${from} in ${into}, because the last merge went the other way. Name the revisions with ${code("--change")}.`,
      next("To list them", `mergeinfo ${typedPlace(project, source.path)} ${typedPlace(project, target.path)}`),
    );
  }
  if (!error.quoted.includes("svn: E195016:")) return error;
  return new CommandError(
    "svn",
    line`Subversion will not merge ${from} back into ${into}, because it has some of that branch's revisions but lacks earlier ones.`,
    codeBlock(error.quoted),
    next(
      "To fill the gaps first",
      `merge ${typedPlace(project, target.path)} --into ${typedPlace(project, source.path)}`,
    ),
  );
}
