import type { Edit } from "../../../src/changes/edit.ts";
import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { MASK } from "../../../src/commands/mask-passwords.ts";
import { usageError } from "../../../src/commands/usage-errors.ts";
import { createdRecord } from "../../../src/conventions/log-messages.ts";
import { joinPath, nameOf } from "../../../src/conventions/paths.ts";
import { code, line } from "../../../src/document/document.ts";
import { plainLine } from "../../../src/document/plain-text.ts";
import { capitalise } from "../../../src/document/wording.ts";
import { ticketsOf } from "../../../src/history/branch-facts.ts";
import { describeEdit } from "../../edits/describe-edit.ts";
import { planEdit } from "../../edits/plan-edit.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { userMessage } from "../../pending/log-message.ts";
import { assertNoOtherPending, propose } from "../../pending/propose.ts";
import { listOrSkipFiles } from "../../pending/skip-files.ts";
import type { ProjectPath } from "../../places/absolute-place.ts";
import { findPlace, findTarget, kindAt, pin } from "../../places/find-place.ts";
import type { Project } from "../../repositories/project.ts";

// Subversion's own commands that change a repository. Each only says what is wanted: `proposeEdit` does the rest.

export async function copy(context: Context, { args, options }: Command<"copy">): Promise<Outcome> {
  const source = await findPlace(context, args.source);
  const from = pin(context, source, options.revision);
  const { project, path: to } = await findDestination(context, source, args.destination);
  return proposeEdit(context, project, { do: "copy", from, to, parents: options.parents }, options.message);
}

export async function move(context: Context, { args, options }: Command<"move">): Promise<Outcome> {
  const source = await findTarget(context, args.source);
  const { project, path: to } = await findDestination(context, source, args.destination);
  return proposeEdit(
    context,
    project,
    { do: "move", from: source.path, to, parents: options.parents },
    options.message,
  );
}

export async function mkdir(context: Context, { args, options }: Command<"mkdir">): Promise<Outcome> {
  const { project, paths } = await findTargets(context, args.target);
  return proposeEdit(context, project, { do: "mkdir", paths, parents: options.parents }, options.message);
}

export async function remove(context: Context, { args, options }: Command<"delete">): Promise<Outcome> {
  const checking = options.check || options.skip.length > 0;
  if (checking === args.target.length > 0) {
    const cause = line`Either name what to delete, or give ${code("--check")} to see what the pending patch deletes.`;
    throw usageError("delete", cause);
  }
  if (checking) return listOrSkipFiles(context, "deleted", options);
  const { project, paths } = await findTargets(context, args.target);
  return proposeEdit(context, project, { do: "delete", paths }, options.message);
}

export async function propset(context: Context, { args, options }: Command<"propset">): Promise<Outcome> {
  if (args.value.includes(`:${MASK}@`)) {
    throw new CommandError("usage", "That value has a URL with a password, which the bot does not keep. Leave it out.");
  }
  const { project, path } = await findTarget(context, args.target);
  return proposeEdit(
    context,
    project,
    { do: "propset", path, name: args.property, value: args.value },
    options.message,
  );
}

export async function propdel(context: Context, { args, options }: Command<"propdel">): Promise<Outcome> {
  const { project, path } = await findTarget(context, args.target);
  return proposeEdit(context, project, { do: "propdel", path, name: args.property }, options.message);
}

/** Leaves an edit pending. Without a message of the person's own, it says what was done. */
async function proposeEdit(
  context: Context,
  project: Project,
  edit: Edit,
  typedMessage: string | undefined,
): Promise<Outcome> {
  assertNoOtherPending(context, project, "edit");
  const message = userMessage(typedMessage) || userMessage(defaultMessage(project, edit));
  const { change, notes } = await planEdit(context, project, edit, { message, record: "" });
  return propose(context, project, change, { notes });
}

/** Finds the paths for one commit, which cannot span repositories. */
async function findTargets(context: Context, typed: string[]): Promise<{ project: Project; paths: string[] }> {
  const first = await findTarget(context, typed[0]);
  const paths = new Set([first.path]);
  for (const each of typed.slice(1)) paths.add(inRepositoryOf(first, await findTarget(context, each)).path);
  return { project: first.project, paths: [...paths] };
}

/** As for `svn`, a folder that exists takes the source into it. A branch or tag never takes a whole branch. */
async function findDestination(context: Context, source: ProjectPath, typed: string): Promise<ProjectPath> {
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
