import type { Branch } from "../../src/history/branch.ts";
import type { History } from "../../src/history/history.ts";
import { joinPath } from "../../src/repository/paths.ts";
import type { RevisionKeywords } from "../../src/repository/revision-keywords.ts";
import type { SvnUrl } from "../../src/repository/url.ts";
import type { ProjectSettings } from "../config/schema.ts";
import type { Repository } from "./repository.ts";

/** What the configuration says of a project. Knowing this much takes no call to its server. */
export interface ConfiguredProject {
  name: string;
  url: SvnUrl;
  settings: ProjectSettings;
  setAuthor: boolean;
}

/** A project as one command sees it, with a history that holds every commit made before the command. */
export interface Project extends ConfiguredProject {
  /** From the repository's root. */
  path: string;
  repository: Repository;
  history: History;
  keywords: RevisionKeywords;
}

/** The path of the project's trunk, or of the folder that holds its branches or its tags. */
export function folderOf({ path, history }: Project, kind: Branch["kind"]): string {
  return joinPath(path, history.layout[`dir-${kind}`]);
}
