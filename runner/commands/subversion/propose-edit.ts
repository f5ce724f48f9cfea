import type { Edit } from "../../../src/changes/edit.ts";
import { CommandError } from "../../../src/command-error.ts";
import { createdRecord } from "../../../src/conventions/log-messages.ts";
import { joinPath, nameOf } from "../../../src/conventions/paths.ts";
import { plainLine } from "../../../src/document/plain-text.ts";
import { capitalise } from "../../../src/document/wording.ts";
import { ticketsOf } from "../../../src/history/branch-facts.ts";
import { describeEdit } from "../../edits/describe-edit.ts";
import { planEdit } from "../../edits/plan-edit.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { checkRoomFor, propose } from "../../pending/propose.ts";
import { userMessage } from "../../pending/user-message.ts";
import type { ProjectPath } from "../../places/absolute-place.ts";
import { findTarget, kindAt } from "../../places/find-place.ts";
import type { Project } from "../../repositories/project.ts";

/** Leaves an edit pending. Without a message of the person's own, it says what was done. */
export async function proposeEdit(
  context: Context,
  project: Project,
  edit: Edit,
  typedMessage: string | undefined,
): Promise<Outcome> {
  checkRoomFor(context, project, "edit");
  const message = userMessage(typedMessage) || userMessage(defaultMessage(project, edit));
  const { change, notes } = await planEdit(context, project, edit, { message, record: "" });
  return propose(context, project, change, { notes });
}

/** Finds the paths for one commit, which cannot span repositories. */
export async function findTargets(context: Context, typed: string[]): Promise<{ project: Project; paths: string[] }> {
  const first = await findTarget(context, typed[0]);
  const paths = new Set([first.path]);
  for (const each of typed.slice(1)) paths.add(inRepositoryOf(first, await findTarget(context, each)).path);
  return { project: first.project, paths: [...paths] };
}

/** As for `svn`, a folder that exists takes the source into it. A branch or tag never takes a whole branch. */
export async function findDestination(context: Context, source: ProjectPath, typed: string): Promise<ProjectPath> {
  const { project, path } = inRepositoryOf(source, await findTarget(context, typed));
  const { history } = project;
  const nests = history.place(source.path)?.path !== source.path || !history.place(path);
  const into = nests && (await kindAt(project, { path, revision: history.head })) === "dir";
  return { project, path: into && path !== source.path ? joinPath(path, nameOf(source.path)) : path };
}

function inRepositoryOf(one: ProjectPath, other: ProjectPath): ProjectPath {
  if (one.project.repository.root === other.project.repository.root) return other;
  throw new CommandError("unrelated", "Those paths are in different repositories, and a commit can be in only one.");
}

/** A branch's tickets are read from its first message, so one that is brought back or renamed in its project keeps them. */
function defaultMessage(project: Project, edit: Edit): string {
  const { history } = project;
  if ((edit.do === "copy" || edit.do === "move") && history.place(edit.to)?.path === edit.to) {
    const from = edit.do === "copy" ? edit.from : { path: edit.from, revision: history.head };
    const source = history.branchAt(from.path, from.revision);
    const staysInProject = source && source.project === history.place(edit.to)?.project;
    const continues = staysInProject && (edit.do === "move" || source.deleted !== undefined);
    return createdRecord(edit.to, from, continues ? ticketsOf(history, source) : []);
  }
  return `${capitalise(plainLine(describeEdit(project, edit, "done")))}.`;
}
