import type { Project } from "../repositories/project.ts";
import { FcmStyle } from "./fcm-style.ts";
import type { Style } from "./style.ts";
import { SvnStyle } from "./svn-style.ts";

/** Make one for each answer. It limits how many calls to the server that answer makes at once. */
export function styleOf(project: Project): Style {
  return project.settings.style === "svn" ? new SvnStyle(project) : new FcmStyle(project.history);
}
