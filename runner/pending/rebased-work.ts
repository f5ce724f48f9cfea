import type { ChangeOf } from "../../src/changes/change.ts";
import type { FixedRequest } from "../../src/changes/merge.ts";
import { CommandError } from "../../src/command-error.ts";
import { code, type Document, line, next, paragraph } from "../../src/document/document.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import { previewMerge } from "../merges/preview-merge.ts";
import { placeLink, typedPlace } from "../places/names.ts";
import { propose } from "./propose.ts";

/**
 * The second step of `branch-rebase`: leaves a merge of the old branch's work pending on the new one. It commits
 * nothing, so a runner that takes over the job simply repeats it.
 */
export async function proposeRebasedWork(
  context: Context,
  { project: name, branch, source }: Pick<ChangeOf<"branch-create">, "project" | "branch" | "source">,
  request: FixedRequest,
  created: Outcome,
): Promise<Outcome> {
  const project = await context.access.openNamed(name);
  const old = placeLink(project, request.source.path);
  const say = (document: Document, more: Partial<Outcome> = {}): Outcome => ({
    ...created,
    ...more,
    remember: { ...more.remember, ...created.remember },
    document: [...created.document, ...document],
    result: { changes: [], conflicts: [], confirm: null, ...more.result, ...created.result },
  });
  try {
    await project.repository.index.fresh();
    const wanted = { target: { path: branch }, request, message: "", resolutions: [] };
    const { change, notes } = await previewMerge(context, project, wanted);
    if (change.changes.length + change.conflicts.length === 0) {
      const remove = next("To delete the old branch", `branch-delete ${typedPlace(project, request.source.path)}`);
      return say([paragraph(line`${old} has no work that the new branch lacks, so nothing is pending.`), remove]);
    }
    const remains = paragraph(line`${old} is left as it was. Delete it once this is committed.`);
    const proposed = await propose(context, project, change, { notes: [...notes, remains] });
    return say(proposed.document, proposed);
  } catch (error) {
    // The branch has been committed, and the reply must say so whatever else went wrong.
    context.heldLease.signal.throwIfAborted();
    if (!(error instanceof CommandError)) context.log.error({ err: error }, "The old branch's work was not carried");
    return say([
      paragraph(line`The work of ${old} has not been carried over. That branch still has all of it.`),
      ...(error instanceof CommandError ? error.document.filter((block) => block.kind !== "next") : []),
      paragraph(line`To try that step again, send the same command with ${code(`--onto ${source.revision}`)}.`),
    ]);
  }
}
