import { CommandError } from "../../src/command-error.ts";
import { isWithin, joinPath, relativeTo } from "../../src/conventions/paths.ts";
import { code, type Line, line, list, next } from "../../src/document/document.ts";
import type { Branch } from "../../src/history/branch.ts";
import { branchesCalled, nearestBranch } from "../../src/history/branch-facts.ts";
import { resolveRevision } from "../../src/history/revisions.ts";
import { didYouMean } from "../../src/nearest.ts";
import type { Context } from "../jobs/context.ts";
import { folderOf, type Project } from "../repositories/project.ts";
import { absolutePlace, splitPeg } from "./absolute-place.ts";
import { keywordUrl } from "./names.ts";
import {
  branchesFor,
  branchesOfThisTicket,
  noBranchFor,
  offerBranches,
  ticketCalled,
  tookTicketsBranch,
} from "./ticket-branches.ts";

export interface FoundBranch {
  project: Project;
  branch: Branch;
  /** The revision after the `@`, if there was one. */
  peg: number | undefined;
  /** The path that was named, if it may be a file or folder inside the branch. */
  path?: string;
  /** What to tell the person, if the bot took this branch without being told to. */
  assumption?: Line;
}

/** The file or folder inside a branch that was named, if one was. */
export function folderNamed({ branch, path = branch.path }: FoundBranch): string | undefined {
  return relativeTo(path, branch.path) || undefined;
}

/** The branch that a person named, or the current one if they named none. A wrong name is never a fallback. */
export async function findBranch(context: Context, typed: string | undefined): Promise<FoundBranch> {
  if (typed === undefined) return requireCurrentBranch(context);
  const [name, pegText] = splitPeg(typed);
  const pegIn = ({ keywords, history }: Project): number | undefined =>
    pegText === undefined ? undefined : resolveRevision(pegText, keywords, history);

  const absolute = await absolutePlace(context, name);
  if (absolute) {
    const { project, path } = absolute;
    const peg = pegIn(project);
    const branch = project.history.branchAt(path === project.path ? folderOf(project, "trunk") : path, peg);
    if (branch) return { project, branch, peg, path: isWithin(path, branch.path) ? path : branch.path };
    throw noSuchBranch(project, typed, path);
  }

  const { access } = context;
  const implied = access.implied();
  const projects = await Promise.all((implied ? [implied] : access.readable()).map((each) => access.open(each)));
  const found = projects.flatMap((project) => {
    const peg = pegIn(project);
    return branchesNamed(project, joinPath(name).slice(1), peg).map((match) => ({ project, peg, ...match }));
  });
  if (found.length > 1) {
    const names = found.map(({ project, branch }) => code(keywordUrl(project, branch.path)));
    throw new CommandError(
      "usage",
      line`${code(typed)} matches ${found.length} branches. Name one of them:`,
      list(names),
    );
  }
  if (found[0]) return found[0];
  if (access.find(name)) return findBranch(context, `fcm:${typed}`);
  const likeliest = projects.find((each) => nearestBranch(name, each.history.liveBranches(each.path), each.keywords));
  const project = likeliest ?? projects[0] ?? (await access.open(access.requireImplied()));
  const ticket = ticketCalled(name);
  if (ticket !== undefined) throw noBranchFor(project, ticket);
  throw noSuchBranch(project, typed, joinPath(folderOf(project, "branch"), name));
}

/** The branch that the conversation has chosen, or else the one that names its ticket. */
export async function currentBranch(context: Context): Promise<FoundBranch | undefined> {
  const chosen = await chosenBranch(context);
  if (chosen) return chosen;
  const found = await branchesOfThisTicket(context);
  if (found.length <= 1) return found[0] && { ...found[0], peg: undefined, assumption: tookTicketsBranch(found[0]) };
  const cause = `${found.length} branches name this ticket. Switch to one, or name it in the command:`;
  throw new CommandError("usage", cause, ...offerBranches(found));
}

/** The branch that the conversation last created or switched to, unless the request names another project. */
async function chosenBranch({ job, access }: Context): Promise<FoundBranch | undefined> {
  const { project: name, branch: path } = job.state;
  const implied = access.implied();
  if (path === undefined || !implied || implied.name !== name) return undefined;
  const project = await access.open(implied);
  const branch = project.history.branchAt(path);
  if (branch) return { project, branch, peg: undefined };
  const cause = line`The current branch, ${code(keywordUrl(project, path))}, has been deleted.`;
  throw new CommandError("not-found", cause, next("To leave it", "switch trunk"));
}

/** What `trunk`, `branches/dev/alice/r5_x`, `dev/alice/r5_x`, `tags/vn1.0`, `#21` or a bare name can mean in a project. */
export function branchesNamed(
  project: Project,
  name: string,
  revision: number | undefined,
): Pick<FoundBranch, "branch" | "path">[] {
  const exact = branchHolding(project, name, revision);
  if (exact) return [exact];
  const ticket = ticketCalled(name);
  if (ticket !== undefined) return branchesFor(project, ticket, revision).map((branch) => ({ branch }));
  return branchesCalled(name, project.history.liveBranches(project.path, revision), project.keywords).map((branch) => ({
    branch,
  }));
}

/** The trunk, branch or tag that a relative path starts with, and that path from the repository's root. */
export function branchHolding(
  project: Project,
  name: string,
  revision: number | undefined,
): { branch: Branch; path: string } | undefined {
  const [, rest] = /^trunk(\/.*|)$/is.exec(name) ?? [];
  const candidates = [
    ...(rest === undefined ? [] : [joinPath(folderOf(project, "trunk"), rest)]),
    joinPath(project.path, name),
    joinPath(folderOf(project, "branch"), name),
  ];
  for (const path of candidates) {
    const branch = project.history.branchAt(path, revision);
    if (branch?.project === project.path) return { branch, path };
  }
  return undefined;
}

async function requireCurrentBranch(context: Context): Promise<FoundBranch> {
  const current = await currentBranch(context);
  if (current?.assumption) context.assumptions.push(current.assumption);
  if (current) return current;
  const cause = "This conversation has no current branch yet. Name one in the command, or switch to one first.";
  throw new CommandError("usage", cause, next("To see yours", "branch-list"));
}

function noSuchBranch(project: Project, typed: string, path: string): CommandError {
  const { history, keywords } = project;
  const trunk = history.branchAt(folderOf(project, "trunk"));
  if (!trunk && history.everyBranch(project.path).length === 0) {
    const cause = line`The project ${code(project.name)} has no trunk yet.`;
    return new CommandError("not-found", cause, next("To create it", `project-create ${project.name}`));
  }
  const branches = folderOf(project, "branch");
  const name = relativeTo(path, isWithin(path, branches) ? branches : project.path);
  const listThem = next("To see them all", `branch-list --show-all fcm:${project.name}`);
  const deleted = history.everyBranch(project.path).filter((branch) => branch.deleted !== undefined);
  const gone = history.branchAt(path) ? undefined : branchesCalled(name, deleted, keywords).at(-1);
  if (gone?.deleted !== undefined && !history.branchAt(gone.path)) {
    return new CommandError("not-found", line`${code(gone.name)} was deleted in r${gone.deleted}.`, listThem);
  }
  const suggestion = nearestBranch(name, [...(trunk ? [trunk] : []), ...history.liveBranches(project.path)], keywords);
  const cause = line`There is no branch ${code(typed)} in ${code(project.name)}.${didYouMean(suggestion?.name)}`;
  return new CommandError("not-found", cause, listThem);
}
