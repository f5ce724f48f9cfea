import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { parseTickets, ticketsInName } from "../../../src/conventions/branch-name.ts";
import { createdRecord } from "../../../src/conventions/log-messages.ts";
import { code, line, next } from "../../../src/document/document.ts";
import { type BranchAt, lastChanged, locationOf } from "../../../src/history/branch.ts";
import { resolveRevision } from "../../../src/history/revisions.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { commitChange } from "../../landing/land-change.ts";
import { findBranch } from "../../places/find-branch.ts";
import { ticketNumberIn } from "../../places/name-ticket.ts";
import { keywordUrl } from "../../places/names.ts";
import { basisOf, folderOf, type Project } from "../../repositories/project.ts";
import { fcmBranchPath, plainBranchPath } from "./new-branch-path.ts";

type BranchCreate = Command<"branch-create">;

export async function branchCreate(context: Context, command: BranchCreate): Promise<Outcome> {
  const { project, source } = await findSource(context, command);
  context.access.require(project, "developer");
  const { history } = project;

  const branch =
    project.settings.style === "svn"
      ? plainBranchPath(project, command.args.name, command.options.type)
      : fcmBranchPath(context, project, source, command);
  if (history.branchAt(branch)) {
    const url = keywordUrl(project, branch);
    throw new CommandError(
      "exists",
      line`${code(url)} already exists. Choose another name.`,
      next("Or, to work on it", `switch ${url}`),
    );
  }

  const tickets = ticketsFor(context, project, command);
  const from = locationOf(source);
  const record = createdRecord(branch, from, tickets);
  return commitChange(context, project, {
    change: {
      ...basisOf(project),
      kind: "branch-create",
      branch,
      source: from,
      tickets,
      message: "",
      record,
      changes: [],
    },
  });
}

async function findSource(
  context: Context,
  { args, options }: BranchCreate,
): Promise<{ project: Project; source: BranchAt }> {
  const ofBranch = options["branch-of-branch"];
  const named = args.source ?? (ofBranch ? undefined : `fcm:${context.access.requireImplied().name}`);
  const { project, branch, peg } = await findBranch(context, named);
  const { history, keywords } = project;
  const chosen = options.revision === undefined ? peg : resolveRevision(options.revision, keywords, history);
  if (peg !== undefined && chosen !== peg) {
    throw new CommandError("usage", `The source is at r${peg}, but --revision says r${chosen}. Give just one.`);
  }
  const path = ofBranch || project.settings.style === "svn" ? branch.path : folderOf(project, "trunk");
  const source = history.branchAt(path, chosen);
  if (!source) {
    const when = chosen === undefined ? "" : ` at r${chosen}`;
    throw new CommandError(
      "not-found",
      line`${code(keywordUrl(project, path))} does not exist${when}. Choose another source.`,
    );
  }
  return { project, source: lastChanged(source, chosen) };
}

function ticketsFor(context: Context, project: Project, { args, options }: BranchCreate): number[] {
  const named = options.ticket.length > 0 ? parseTickets(options.ticket) : ticketsInName(args.name);
  const own = ticketNumberIn(context, project.name, context.ticket);
  return named.length > 0 || own === undefined ? named : [own];
}
