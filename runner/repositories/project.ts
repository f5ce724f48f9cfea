import { hash } from "node:crypto";
import type { Change } from "../../src/changes/change.ts";
import { joinPath } from "../../src/conventions/paths.ts";
import type { RevisionKeywords } from "../../src/conventions/revision-keywords.ts";
import type { SvnUrl } from "../../src/conventions/url.ts";
import type { Branch } from "../../src/history/branch.ts";
import type { Commit } from "../../src/history/commit.ts";
import type { History } from "../../src/history/history.ts";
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

/** The fields of a change that pin it to the repository as it is now. Take them before the first `await`. */
export function basisOf({ name, history }: Project): Pick<Change, "project" | "asOf" | "asOfDate"> {
  return { project: name, asOf: history.head, asOfDate: revisionFingerprint(history.commit(history.head)) };
}

/** The project with every commit made so far. Its history is no longer filtered for one person, so never quote it. */
export async function refreshed(project: Project): Promise<Project> {
  return { ...project, history: await project.repository.index.fresh() };
}

/**
 * Tells a revision from another of the same number, as after a restore. It is the date or, where there is none, a
 * negative digest of the changed paths. The author and the message will not do, since people edit those.
 */
export function revisionFingerprint(commit: Commit): number {
  return commit.date || -Number.parseInt(hash("sha256", JSON.stringify(commit.changes)).slice(0, 12), 16);
}
