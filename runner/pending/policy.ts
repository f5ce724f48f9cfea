import type { Change } from "../../src/changes/change.ts";
import { CommandError } from "../../src/command-error.ts";
import { code, line, next } from "../../src/document/document.ts";
import type { ListedEntry } from "../../src/landing/queue.ts";
import type { Action } from "../../src/results/change-details.ts";
import type { Role } from "../../src/roles.ts";
import type { Context } from "../jobs/context.ts";
import { isInRelease, refusedPath } from "../jobs/may-write.ts";
import { keywordUrl } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { branchesWritten } from "../rules/rules.ts";
import type { OpenPending } from "./pending.ts";
import { toConfirm } from "./preview.ts";

export interface Subject extends OpenPending {
  /** Its entry, if it is queued. */
  entry?: ListedEntry | undefined;
  /** Whether the person is acting in the conversation where it is pending. */
  isHere?: boolean;
}

/** Who may do what to a pending change. Commands refuse by this, and the console offers its buttons by it. */
export function requireAllowed(context: Context, action: Action | "override", subject: Subject): void {
  const { access } = context;
  const { project, pending, entry, isHere } = subject;
  const { id, requester, change } = pending;
  const role = access.roleIn(project);
  const whose = line`The pending change ${code(id)} is ${requester}'s`;

  if (["confirm", "override", "land"].includes(action) && !isOwnerOrMaintainer(context, role, requester)) {
    const cause = line`${whose}. Only they or a maintainer can ${action === "land" ? "land" : "confirm"} it.`;
    throw new CommandError("forbidden", cause, next("To see it", `status --id ${id}`));
  }
  access.require(project, action === "override" ? "maintainer" : "developer");
  switch (action) {
    case "confirm":
    case "land":
      requireWrite(context, project, change);
      return;
    case "override":
      for (const { path } of branchesWritten(project, change)) access.requireOver(project, path, "maintainer");
      requireWrite(context, project, change);
      return;
    case "amend":
    case "update":
      // Planning a push reads the Git remote with the bot's account.
      if (change.kind === "push") requireWrite(context, project, change);
      return;
    case "leave":
      if (!entry || isOwnerOrMaintainer(context, role, entry.person)) return;
      throw new CommandError(
        "forbidden",
        line`${entry.person} queued ${code(id)}. Only they or a maintainer can take it out.`,
      );
    case "drop":
      if (isHere || isOwnerOrMaintainer(context, role, requester)) return;
      throw new CommandError(
        "forbidden",
        line`${whose}, in another conversation. Only they or a maintainer can drop it from here.`,
      );
  }
}

export function isAllowed(context: Context, action: Action, subject: Subject): boolean {
  try {
    requireAllowed(context, action, subject);
    return true;
  } catch (error) {
    if (error instanceof CommandError) return false;
    throw error;
  }
}

export function isOwnerOrMaintainer({ person }: Context, role: Role, owner: string): boolean {
  return person.id === owner || role === "maintainer";
}

/** Refuses unless the person can have seen the change that they mean to commit. `named` says that they typed its id. */
export function requireSeen(
  context: Context,
  command: "confirm" | "land",
  { pending, project }: OpenPending,
  named: boolean,
): void {
  const { id, requester, comment, change } = pending;
  if (comment === context.job.request.key) {
    const cause = `A comment cannot ${command} its own preview, because nobody has seen it yet.`;
    throw new CommandError("usage", cause, next("Once you have read it", `${command} ${id}`));
  }
  if (named || requester === context.person.id || context.access.roleIn(project) !== "maintainer") return;
  const cause = line`The pending change ${code(id)} is ${requester}'s, so name it to show which you mean.`;
  throw new CommandError("forbidden", cause, next(toConfirm(change), `${command} ${id}`));
}

/** Refuses unless the person may write every path that a change touches. */
export function requireWrite(context: Context, project: Project, change: Change): void {
  const refused = refusedPath(context, project, change);
  if (refused === undefined) return;
  context.access.requireOver(project, refused, "developer");
  const cause = line`Only a maintainer can write to ${code(keywordUrl(project, refused))}, and you are a developer there.`;
  const why = isInRelease(project.history, project.settings, refused)
    ? line` Its name marks it as a release branch, by the project's ${code("releases")}.`
    : "";
  throw new CommandError("forbidden", line`${cause}${why} Ask a maintainer to do it.`);
}
