import type { Project } from "../repositories/project.ts";
import { FcmStyle } from "./fcm-style.ts";
import type { Style } from "./style.ts";
import { SvnStyle } from "./svn-style.ts";

/** Make one for each answer, since it sees the history as it is now. */
export function styleOf(project: Project): Style {
  return project.settings.style === "svn" ? new SvnStyle(project) : new FcmStyle(project);
}
