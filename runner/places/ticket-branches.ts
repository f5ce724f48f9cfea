import { CommandError } from "../../src/command-error.ts";
import { PROTECTED_OWNERS } from "../../src/conventions/branch-name.ts";
import { type Block, code, firstFew, type Line, line, list, next } from "../../src/document/document.ts";
import { type Branch, existsAt } from "../../src/history/branch.ts";
import { ticketsOf } from "../../src/history/branch-facts.ts";
import { releaseMatcher } from "../config/schema.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import { ticketNumberIn } from "./name-ticket.ts";
import { branchLink, keywordUrl, placeLink } from "./names.ts";

export interface TicketBranch {
  project: Project;
  branch: Branch;
}

/** The number in `#21`. */
export function ticketCalled(name: string): number | undefined {
  return /^#[1-9]\d{0,9}$/.test(name) ? Number(name.slice(1)) : undefined;
}

/** The live development branches whose first message names a ticket. */
export function branchesFor(project: Project, ticket: number, revision = project.history.head): Branch[] {
  return everNaming(project, ticket).filter((branch) => existsAt(branch, revision) && isDevelopment(project, branch));
}

/** Those of the ticket that the conversation is: in its project or, if it has none, in all that its tracker serves. */
export async function branchesOfThisTicket(context: Context): Promise<TicketBranch[]> {
  const { access, services, ticket } = context;
  if (!ticket) return [];
  // Where two trackers could be meant, a branch's "#21" may be the other's.
  const isClear = (project: string): boolean =>
    services.trackerOf(project) !== undefined || services.all.every(({ trackers }) => trackers.length === 0);
  const implied = access.implied();
  const served = (implied ? [implied] : access.readable()).filter(
    ({ name }) => isClear(name) && ticketNumberIn(context, name, ticket) !== undefined,
  );
  const projects = await Promise.all(served.map((each) => access.open(each)));
  return projects.flatMap((project) => branchesFor(project, ticket.number).map((branch) => ({ project, branch })));
}

export function tookTicketsBranch({ project, branch }: TicketBranch): Line {
  return line`The branch is ${placeLink(project, branch.path)}, the one that names this ticket.`;
}

/** Lists a ticket's branches, with the line that picks the newest. */
export function offerBranches(found: readonly TicketBranch[]): Block[] {
  const urls = found
    .toSorted((a, b) => b.branch.created - a.branch.created)
    .map(({ project, branch }) => keywordUrl(project, branch.path));
  return [list(urls.map(code)), next("To pick the newest", `switch ${urls[0]}`)];
}

export function noBranchFor(project: Project, ticket: number): CommandError {
  const cause = line`No live development branch in ${code(project.name)} names ticket #${ticket}.`;
  const others = firstFew(everNaming(project, ticket).reverse(), (branch) =>
    branch.deleted === undefined
      ? branchLink(project, branch)
      : line`${branchLink(project, branch)} (deleted in r${branch.deleted})`,
  );
  return new CommandError(
    "not-found",
    others.length > 0 ? line`${cause} Others that name it: ${others}.` : cause,
    next("To create one", `branch-create NAME fcm:${project.name} --ticket ${ticket}`),
  );
}

function everNaming({ history, path }: Project, ticket: number): Branch[] {
  return history.everyBranch(path).filter((branch) => ticketsOf(history, branch).includes(ticket));
}

/** FCM's test and package branches name the tickets whose work they include, but the work is not done there. */
function isDevelopment({ settings }: Project, { name, owner = "" }: Branch): boolean {
  return !/^(test|pkg)\//.test(name) && !PROTECTED_OWNERS.includes(owner) && !releaseMatcher(settings)(name);
}
