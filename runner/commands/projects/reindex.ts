import type { Command } from "../../../src/commands/catalogue.ts";
import { code, line, next, paragraph } from "../../../src/document/document.ts";
import { count } from "../../../src/document/wording.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { findProject } from "../../places/find-place.ts";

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
