import { CommandError } from "../../src/command-error.ts";
import { isWithin, joinPath, type Location, parentOf } from "../../src/conventions/paths.ts";
import { code, line, next } from "../../src/document/document.ts";
import { locationAt } from "../../src/history/copies.ts";
import { readRevision, resolveRevision } from "../../src/history/revisions.ts";
import type { Context } from "../jobs/context.ts";
import { folderOf, type Project } from "../repositories/project.ts";
import { absolutePlace, type ProjectPath, placeBeside, splitPeg } from "./absolute-place.ts";
import { branchesNamed, branchHolding, currentBranch } from "./find-branch.ts";
import { keywordUrl, typedPlace } from "./names.ts";

export interface Place extends ProjectPath {
  /** The revision after the `@`, if there was one. */
  peg: number | undefined;
}

/** A file or folder that the person may read, with all below it. A relative path starts at the current branch. */
export async function findPlace(context: Context, typed = ".", purpose: "read" | "write" = "read"): Promise<Place> {
  const [name, pegText] = splitPeg(typed);
  const named = await findPath(context, name, pegText, purpose);
  const { keywords, history } = named.project;
  // Nobody types the trailing "@" that svn wants after logo@2x.png, so inside a branch the name is taken whole.
  const isName =
    pegText !== undefined &&
    readRevision(pegText, keywords, history) === undefined &&
    history.place(parentOf(named.path)) !== undefined;
  const place = isName ? await findPath(context, typed, undefined, purpose) : named;
  context.access.requireOver(place.project, place.path, "reader");
  return { ...place, peg: isName || pegText === undefined ? undefined : resolveRevision(pegText, keywords, history) };
}

/** A path to write to, which is always as it is today. */
export async function findTarget(context: Context, typed: string | undefined): Promise<ProjectPath> {
  const { peg, ...place } = await findPlace(context, typed, "write");
  if (peg === undefined) return place;
  const advice = line`Leave it out or, if it is part of the name, end the name with ${code("@")}.`;
  throw new CommandError(
    "usage",
    line`${code(typed ?? "")} ends in a revision, and history cannot be changed. ${advice}`,
  );
}

/** Pins a place to a revision. Its history may run through a copy from somewhere that the person may not read. */
export function pin({ access }: Context, { project, path, peg }: Place, revision?: number | string): Location {
  const { history, keywords } = project;
  const start = { path, revision: peg ?? history.head };
  const wanted = typeof revision === "string" ? resolveRevision(revision, keywords, history) : revision;
  const location = wanted === undefined ? start : locationAt(history, start, wanted);
  access.requireOver(project, location.path, "reader");
  return location;
}

/** Whether a location is a file or a folder, if it exists. The index knows every folder down to the branches. */
export async function kindAt(
  { history, repository }: Project,
  location: Location,
): Promise<"file" | "dir" | undefined> {
  const { path, revision } = location;
  const branch = history.branchAt(path, revision);
  if (branch?.path === path || history.hasFolder(path, revision)) return "dir";
  return (await repository.info(location))?.kind;
}

export async function requireKind(project: Project, location: Location): Promise<"file" | "dir"> {
  const kind = await kindAt(project, location);
  if (kind) return kind;
  throw noSuchPlace(project, location);
}

export function noSuchPlace(project: Project, { path, revision }: Location): CommandError {
  const cause = line`${code(keywordUrl(project, path))} does not exist at r${revision}.`;
  const folder = isWithin(parentOf(path), project.path) ? parentOf(path) : project.path;
  return new CommandError("not-found", cause, next("To see what is there", `list ${typedPlace(project, folder)}`));
}

async function findPath(
  context: Context,
  name: string,
  pegText: string | undefined,
  purpose: "read" | "write",
): Promise<ProjectPath> {
  const absolute = await absolutePlace(context, name);
  if (absolute) return absolute;

  const { access } = context;
  const ticketsOwn = access.implied() ? undefined : await currentBranch(context);
  const project = ticketsOwn?.project ?? (await access.open(access.requireImplied()));
  const revision = pegText === undefined ? undefined : readRevision(pegText, project.keywords, project.history);
  const elsewhere = /^\.(\/|$)/.test(name) ? undefined : pathFromProject(project, name, revision, purpose);
  const current = await currentBranch(context).catch((error: unknown) => {
    if (elsewhere === undefined) throw error;
  });
  const home = current?.branch.path ?? (purpose === "read" ? folderOf(project, "trunk") : undefined);
  const inside = home === undefined ? undefined : joinPath(home, name);
  // A name can be both a file here and a branch. The file wins, as it would in a working copy.
  const fileWins =
    inside !== undefined &&
    (elsewhere === undefined || (await kindAt(project, { path: inside, revision: project.history.head })));
  if (fileWins && current?.assumption) context.assumptions.push(current.assumption);
  const path = fileWins ? inside : elsewhere;
  if (path !== undefined) return placeBeside(context, project, path);
  const cause = line`${code(name)} is a path in the current branch, and this conversation has none yet.`;
  throw new CommandError(
    "usage",
    line`${cause} Give a keyword URL, or switch first.`,
    next("To see yours", "branch-list"),
  );
}

/** What `trunk/src`, `tags/vn1.0`, `dev/alice/r5_x` or, for reading, a bare branch name means. */
function pathFromProject(
  project: Project,
  name: string,
  revision: number | undefined,
  purpose: "read" | "write",
): string | undefined {
  const held = branchHolding(project, name, revision);
  if (held) return held.path;
  const path = joinPath(project.path, name);
  const folders = [folderOf(project, "branch"), folderOf(project, "tag")].filter((folder) => folder !== project.path);
  if (folders.some((folder) => isWithin(path, folder))) return path;
  const [only, ...others] = purpose === "read" && name !== "" ? branchesNamed(project, name, revision) : [];
  return others.length === 0 ? only?.branch.path : undefined;
}

/** The project that `um`, `fcm:um@112` or any place inside it names, or else the conversation's own. */
export async function findProject(
  context: Context,
  typed: string | undefined,
): Promise<{ project: Project; peg: number | undefined }> {
  const { access } = context;
  const [name, peg] = splitPeg(typed ?? "");
  const project =
    (await absolutePlace(context, name))?.project ??
    (await access.open(name === "" || name === "." ? access.requireImplied() : access.named(name)));
  return { project, peg: peg === undefined ? undefined : resolveRevision(peg, project.keywords, project.history) };
}
