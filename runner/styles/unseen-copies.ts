import { relativeTo } from "../../src/conventions/paths.ts";
import { code, firstFew, type Line, line } from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import { folderOf, type Project } from "../repositories/project.ts";

const NAMES_SHOWN = 3;

/** What to say if a project has branches that FCM's layout cannot see. */
export function unseenCopies(project: Project): Line | undefined {
  const folder = folderOf(project, "branch");
  const paths = project.history.unseenCopiesIn(folder);
  if (project.settings.style === "svn" || paths.length === 0) return undefined;
  const names = firstFew(paths, (path) => code(relativeTo(path, folder)), NAMES_SHOWN);
  const found = line`${code(folder)} holds ${count(paths.length, "copy", "copies")} that FCM's layout cannot see: ${names}.`;
  return line`${found} If the project uses plain Subversion, set ${code('style = "svn"')} in ${code(`[projects.${project.name}]`)}.`;
}
