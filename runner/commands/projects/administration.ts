import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { projectRecord } from "../../../src/conventions/log-messages.ts";
import { parseSvnUrl } from "../../../src/conventions/url.ts";
import { code, line, next, paragraph } from "../../../src/document/document.ts";
import { count } from "../../../src/document/wording.ts";
import { planEdit } from "../../edits/plan-edit.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { assertNoOtherPending, propose } from "../../pending/propose.ts";
import { findProject } from "../../places/find-place.ts";
import { folderOf } from "../../repositories/project.ts";

export async function projectCreate(context: Context, { args }: Command<"project-create">): Promise<Outcome> {
  const { access } = context;
  const project = await access.openNamed(args.name);
  const { name, repository, history } = project;
  const spell = (url: string): string => JSON.stringify(parseSvnUrl(url));
  if (args.repository !== undefined && spell(args.repository) !== spell(repository.root)) {
    const cause = line`${code(name)} is configured to be in ${code(repository.root)}. Leave out the repository.`;
    throw new CommandError("forbidden", cause);
  }
  const trunk = folderOf(project, "trunk");
  if (history.branchAt(trunk)) {
    throw new CommandError(
      "exists",
      line`The project ${code(name)} already exists.`,
      next("To work in it", `switch fcm:${name}_tr`),
    );
  }
  assertNoOtherPending(context, project, "edit");
  const record = projectRecord(project.path.slice(1) || name);
  const { change } = await planEdit(
    context,
    project,
    { do: "mkdir", paths: [trunk], parents: true },
    { message: "", record },
  );
  return propose(context, project, change);
}

export async function reindex(context: Context, { args }: Command<"reindex">): Promise<Outcome> {
  const { access } = context;
  const projects =
    args.project === undefined && !access.implied()
      ? await Promise.all(access.readable().map((project) => access.open(project)))
      : [(await findProject(context, args.project)).project];
  await Promise.all(new Set(projects.map(({ repository }) => repository)).values().map(({ index }) => index.rebuild()));

  const read = await Promise.all(
    projects.map(async ({ name, path, repository }) => {
      const history = await repository.index.fresh(0);
      return { project: name, revision: history.head, branches: history.liveBranches(path).length };
    }),
  );
  return {
    document: [
      ...read.map(({ project, revision, branches }) =>
        paragraph(
          line`Read ${code(`fcm:${project}`)} again, up to r${revision}. It has ${count(branches, "live branch", "live branches")}.`,
        ),
      ),
      next("To see your branches", "branch-list"),
    ],
    result: { projects: read },
  };
}
