import { CommandError } from "../../src/command-error.ts";
import type { Command } from "../../src/commands/catalogue.ts";
import { code, line, next, paragraph } from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import { requireBranch } from "../merges/plan-merge.ts";
import { withFoldersAbove } from "../patches/branch-files.ts";
import { patchOf } from "../patches/plan-patch.ts";
import { previewPatch } from "../patches/preview-patch.ts";
import { changesTable } from "../places/tables.ts";
import { openPending } from "./pending.ts";
import { pickPaths } from "./pick-paths.ts";
import { requireAllowed } from "./policy.ts";
import { nextSteps } from "./preview.ts";
import { amend } from "./propose.ts";

/** `add --check` and `delete --check`: lists those of the pending patch's files, or leaves some out. */
export async function listOrSkipFiles(
  context: Context,
  action: "added" | "deleted",
  options: Command<"add">["options"],
): Promise<Outcome> {
  const open = await openPending(context, options.id);
  const { project, pending } = open;
  const { change } = pending;
  if (change.kind !== "patch") {
    throw new CommandError(
      "usage",
      line`The pending change ${code(pending.id)} is not a patch.`,
      next("To see it", "status"),
    );
  }
  const changes = change.changes.filter((each) => each.action === action);
  const verb = action === "added" ? "adds" : "deletes";
  if (options.skip.length === 0) {
    const skipping = changes.length > 0 ? line` To leave one out, add ${code("--skip PATH")}.` : [];
    return {
      document: [
        paragraph(line`The pending patch ${verb} ${count(changes.length, "file")}.${skipping}`),
        ...changesTable(changes),
        ...nextSteps(context, project, pending),
      ],
      result: { changes, confirm: pending.id },
    };
  }

  requireAllowed(context, "amend", open);
  // The list has a deleted folder in place of its files, and an added one beside them.
  const files = patchOf(change).steps.flat();
  const named = files.flatMap(({ path, from }) => (from?.renamed ? [path, from.path] : [path]));
  const listed = new Set(changes.map(({ path }) => path));
  const paths = [
    ...new Set([...listed, ...named.filter((path) => withFoldersAbove(path).some((each) => listed.has(each)))]),
  ];
  const chosen = pickPaths(options.skip, paths, {
    lead: `The pending patch ${verb} no file`,
    nextStep: next("To see it", "status"),
  });
  const roots = new Set(chosen);
  const picked = new Set(paths.filter((path) => withFoldersAbove(path).some((each) => roots.has(each))));
  // Half a rename would lose the file or double it, so both halves go.
  const renames = files.filter(({ from }) => from?.renamed && picked.has(from.path));
  const skipped = [...new Set([...change.skipped, ...picked, ...renames.map(({ path }) => path)])];
  const additions = change.additions?.filter(({ path }) => !picked.has(path));
  const branch = requireBranch(project, change.target.path);
  const preview = await previewPatch(project, branch, { ...change, skipped, additions });
  return amend(context, open, preview.change, preview);
}
