import type { Change } from "../../src/changes/change.ts";
import { CommandError } from "../../src/command-error.ts";
import { code, line } from "../../src/document/document.ts";
import type { Context } from "../jobs/context.ts";
import { isInRelease, refusedPath } from "../jobs/may-write.ts";
import { keywordUrl } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";

/** Refuses unless the person may write every path that a change touches. */
export function authorise(context: Context, project: Project, change: Change): void {
  const refused = refusedPath(context, project, change);
  if (refused === undefined) return;
  context.access.requireOver(project, refused, "developer");
  const cause = line`Only a maintainer can write to ${code(keywordUrl(project, refused))}, and you are a developer there.`;
  const why = isInRelease(project.history, project.settings, refused)
    ? line` Its name marks it as a release branch, by the project's ${code("releases")}.`
    : "";
  throw new CommandError("forbidden", line`${cause}${why} Ask a maintainer to do it.`);
}
