import type { ChangeOf } from "../../src/changes/change.ts";
import { pathsOf } from "../../src/changes/edit.ts";
import { line } from "../../src/document/document.ts";
import { touches } from "../../src/history/copies.ts";
import { describeEdit } from "../edits/describe-edit.ts";
import { planEdit } from "../edits/plan-edit.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import type { Send, SvnKind } from "./kind.ts";
import { operationsKind, sendOperations } from "./operations.ts";
import { requireNoNewRisk } from "./recheck-deletion.ts";

type EditChange = ChangeOf<"edit">;

/** One of `svn`'s own writes: `copy`, `move`, `mkdir`, `delete`, `propset` or `propdel`. */
export const editKind: SvnKind<EditChange> = {
  ...operationsKind<EditChange>(({ operations }) => operations),
  summarise: (project, { edit }) => line`${describeEdit(project, edit, "planned")}.`,
  describeDone: (project, { edit }) => describeEdit(project, edit, "done"),
  replan: (context, project, earlier) => planEdit(context, project, earlier.edit, earlier),

  /** A move takes newer work along, and a copy or a new folder is refused if its name has been taken. */
  async losesNewerWork({ history, repository }: Project, { edit, asOf }: EditChange): Promise<boolean> {
    const paths = pathsOf(edit);
    if (!history.commitsBetween(asOf).some((commit) => paths.some((path) => touches(commit, path)))) return false;
    if (edit.do !== "propset" && edit.do !== "propdel") return edit.do === "delete";
    const valueAt = async (revision: number): Promise<string | undefined> =>
      (await repository.properties({ path: edit.path, revision })).get(edit.name);
    return (await valueAt(asOf)) !== (await valueAt(history.head));
  },

  async commit(_: Context, project: Project, change: EditChange, send: Send): Promise<number> {
    await requireNoNewRisk(project, change);
    return sendOperations(project, change.asOf, change.operations, send);
  },
};
