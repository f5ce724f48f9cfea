import type { ProjectSettings } from "../../runner/config/schema.ts";
import { readLog } from "../../runner/svn/read-log.ts";
import { readInfo, readProperties } from "../../runner/svn/read-tree.ts";
import type { Svn } from "../../runner/svn/svn.ts";
import { PROTECTED_OWNERS } from "../../src/conventions/branch-name.ts";
import { parseLayout } from "../../src/conventions/layout.ts";
import { joinPath, nameOf, overlap, segmentsOf } from "../../src/conventions/paths.ts";
import { keywordsAt, type SiteKeywords } from "../../src/conventions/site-keywords.ts";
import { parseSvnUrl, urlOf } from "../../src/conventions/url.ts";
import { existsAt } from "../../src/history/branch.ts";
import type { Commit } from "../../src/history/commit.ts";
import { History } from "../../src/history/history.ts";

export interface RepositoryScan {
  projects: { name: string; url: string; style: ProjectSettings["style"] }[];
  people: { id: string; branches: number; trunkCommits: number }[];
}

/** Finds the projects at, above or below a URL, and the people who own their branches or commit to their trunks. */
export async function scanRepository(svn: Svn, url: string, botAccount: string): Promise<RepositoryScan> {
  const { root, path } = await readInfo(svn, `${url}@`);
  const operands = [`${root}@`];
  const [properties] = (await readProperties(svn, { operands })).values();
  const commits: Commit[] = [];
  const options = ["--verbose", "--revision=0:HEAD"];
  await readLog(svn, { operands, options, ownAccounts: [botAccount] }, (commit) => commits.push(commit));
  const history = new History(parseLayout(properties?.get("fcm:layout") ?? ""), [], commits);

  const placed = commits.flatMap(({ changes }) =>
    changes.flatMap((change) => (change.folder && history.place(change.path)?.project) || []),
  );
  const candidates = [...new Set([...placed, ...copiesOfFolders(commits, placed)])].sort();
  const trunks = candidates
    .filter((project) => overlap(project, path))
    .flatMap((project) => history.everyBranch(project))
    .filter((branch) => branch.kind === "trunk" && existsAt(branch, history.head));

  // A repository that declares a layout is FCM's.
  const plain = properties?.has("fcm:layout") ? undefined : new History(history.layout, [], commits, () => true);
  const styles = new Map(trunks.map(({ project }) => [project, plain ? findStyle(plain, project) : "fcm"]));
  const owners = trunks.flatMap(({ project }) =>
    (plain && styles.get(project) === "svn" ? plain : history)
      .liveBranches(project)
      .map(({ owner, created }) => owner ?? history.commit(created).author),
  );
  const committers = trunks.flatMap(({ revisions }) => revisions.map((revision) => history.commit(revision).author));
  const [owned, committed] = [owners, committers].map((ids) => Map.groupBy(ids, (id) => id));
  const notPeople = ["", "Share", botAccount, ...PROTECTED_OWNERS];
  const paths = trunks.map(({ project }) => project);
  return {
    projects: paths.map((project) => ({
      name: keywordFor(project, paths, root),
      url: urlOf(root, project),
      style: styles.get(project) ?? "fcm",
    })),
    people: [...new Set([...owners, ...committers])]
      .filter((id) => !notPeople.includes(id))
      .sort()
      .map((id) => ({ id, branches: owned?.get(id)?.length ?? 0, trunkCommits: committed?.get(id)?.length ?? 0 })),
  };
}

/** A project that was renamed appears in the log only as a copy of its folder, or of one above it. */
function copiesOfFolders(commits: Commit[], projects: string[]): Set<string> {
  const known = new Set(projects);
  for (const { path, from, folder } of commits.flatMap(({ changes }) => changes)) {
    if (!from || !folder) continue;
    const moved = [...known].filter((project) => `${project}/`.startsWith(`${from.path}/`));
    for (const project of moved) known.add(path + project.slice(from.path.length));
  }
  return known;
}

/** The project's folder name, or its whole path where two projects share a name. */
function keywordFor(project: string, all: string[], root: string): string {
  const spell = (text: string): string => text.toLowerCase().replace(/[^\w.-]+/g, "_");
  const short = (path: string): string => spell(nameOf(path === "/" ? root : path));
  const twins = all.filter((other) => short(other) === short(project));
  if (twins.length === 1) return short(project);
  const long = spell(project.slice(1));
  const same = twins.filter((other) => spell(other.slice(1)) === long);
  return same.length === 1 ? long : `${long}_${same.indexOf(project) + 1}`;
}

/**
 * Which way most of a project's branches were made or, if it has had none, whether a folder is waiting for them.
 * `history` must have been read in the plain style, which finds both kinds.
 */
function findStyle(history: History, project: string): ProjectSettings["style"] {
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

type Projects = RepositoryScan["projects"];

/** Calls each project what the site's keywords do. The others keep their names, unless the site uses those elsewhere. */
export function useSiteNames(found: Projects, keywords: SiteKeywords): { projects: Projects; unnamed: Projects } {
  const taken = new Set(keywords.locations.keys());
  const unnamed: Projects = [];
  const projects = found.map((project) => {
    const keyword = keywordsAt(keywords, parseSvnUrl(project.url)).find((name) => /^[\w.-]+$/.test(name));
    if (keyword !== undefined) return { ...project, name: keyword };
    let { name } = project;
    for (let copy = 2; taken.has(name); copy++) name = `${project.name}_${copy}`;
    taken.add(name);
    unnamed.push({ ...project, name });
    return { ...project, name };
  });
  return { projects, unnamed };
}
