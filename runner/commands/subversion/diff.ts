import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { usageError } from "../../../src/commands/usage-errors.ts";
import { joinPath } from "../../../src/conventions/paths.ts";
import { consolePath } from "../../../src/document/console-path.ts";
import { code, codeBlock, line, link, next, paragraph } from "../../../src/document/document.ts";
import { touches } from "../../../src/history/copies.ts";
import { resolveRange, resolveRevision } from "../../../src/history/revisions.ts";
import { describeBytes, limits } from "../../../src/limits.ts";
import { kindOf } from "../../changes/kinds.ts";
import { consoleAddress } from "../../config/load-config.ts";
import { showComparison } from "../../diffs/show-comparison.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { livePending, openPending } from "../../pending/pending.ts";
import { nextSteps } from "../../pending/preview.ts";
import { absolutePlace } from "../../places/absolute-place.ts";
import { findPlace, type Place, pin } from "../../places/find-place.ts";
import { typedPlace } from "../../places/names.ts";
import { changesTable } from "../../places/tables.ts";

type Diff = Command<"diff">;

export async function diff(context: Context, command: Diff): Promise<Outcome> {
  const { args, options } = command;
  if (options.change !== undefined && options.revision !== undefined) {
    throw usageError("diff", line`Give ${code("--change")} or ${code("--revision")}, but not both.`);
  }
  const oneSide = [options.old, options.new, args["new-target"]].every((typed) => typed === undefined);
  const isBare = oneSide && options.change === undefined && options.revision === undefined;
  if (options.id !== undefined && (!isBare || args.target !== undefined)) {
    throw usageError("diff", line`${code("--id")} shows a whole pending change, so it takes no place or revision.`);
  }
  if (isBare) return diffPending(context, command);

  const [older, newer] = await findSides(context, command);
  const { project } = newer;
  if (older.project.repository.root !== project.repository.root) {
    throw new CommandError("unrelated", "Those places are in different repositories, and svn cannot compare them.");
  }
  const [from, to] = revisionsOf(newer, options);
  // A revision number alone should show that revision, even if it was not on the current branch.
  const isOffBranch =
    oneSide &&
    args.target === undefined &&
    options.change !== undefined &&
    !touches(project.history.commit(Math.max(from ?? 0, to ?? 0)), pin(context, newer, to).path);
  const [base, head] = isOffBranch ? [older, newer].map((side) => ({ ...side, path: project.path })) : [];
  const sides = { base: pin(context, base ?? older, from), head: pin(context, head ?? newer, to) };
  return showComparison(context, project, sides, options);
}

/** As for `svn`, a target after `--old` is a path below both sides. */
async function findSides(context: Context, { args, options }: Diff): Promise<[Place, Place]> {
  if (options.old === undefined && options.new !== undefined)
    throw usageError("diff", line`${code("--new")} needs ${code("--old")}.`);
  const oldName = options.old ?? args.target;
  const below = options.old === undefined ? "" : (args.target ?? "");
  if ((await absolutePlace(context, below)) || (options.old !== undefined && args["new-target"] !== undefined)) {
    throw usageError("diff", line`After ${code("--old")}, give at most one path, relative to it.`);
  }
  const inside = (place: Place): Place => ({ ...place, path: joinPath(place.path, below) });
  const older = await findPlace(context, oldName);
  const newName = options.new ?? args["new-target"];
  const unpegged = options.old === undefined ? older : { ...older, peg: undefined };
  return [inside(older), inside(newName === undefined ? unpegged : await findPlace(context, newName))];
}

function revisionsOf({ project }: Place, { change, revision }: Diff["options"]): [from?: number, to?: number] {
  const { keywords, history } = project;
  if (change === undefined) return revision === undefined ? [] : resolveRange(revision, keywords, history);
  const changed = resolveRevision(change.replace(/^-/, ""), keywords, history);
  const before = Math.max(0, changed - 1);
  return change.startsWith("-") ? [changed, before] : [before, changed];
}

async function diffPending(context: Context, { args, options }: Diff): Promise<Outcome> {
  if (args.target !== undefined || (options.id === undefined && !livePending(context))) {
    const cause = line`Say what to compare: ${code("--change N")}, ${code("--revision N:M")}, or two places.`;
    throw new CommandError("usage", cause, next("To compare the current branch with its parent", "branch-diff"));
  }
  const { project, pending } = await openPending(context, options.id);
  const { id, change } = pending;
  const wanted = !options.summarize && !options.graphical;
  const text = wanted
    ? (change.diff ?? (await kindOf(change).diff(context, project, change, limits.outputBytes)))
    : undefined;
  const url = consoleAddress(context.config) + consolePath({ to: "pending", pending: id });
  const tooLong = `Its diff is over the limit of ${describeBytes(limits.outputBytes)}, so only the paths are listed.`;
  return {
    document: [
      paragraph(line`The pending change ${code(id)} would ${kindOf(change).summarise(project, change)}`),
      ...(options.graphical ? [paragraph(line`See it in ${link("the console", url)}.`)] : []),
      ...(wanted && text === undefined ? [paragraph(tooLong)] : []),
      ...changesTable(change.changes),
      ...(text ? [codeBlock(text, "diff")] : []),
      ...(change.kind === "push"
        ? [next("To read the branch's own diff", `branch-diff ${typedPlace(project, change.source.path)}`)]
        : []),
      ...nextSteps(context, project, pending),
    ],
    result: { changes: change.changes, diff: text, confirm: id },
  };
}
