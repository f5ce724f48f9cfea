import { isDeepStrictEqual } from "node:util";
import { type Change, type ChangeOf, targetsOf } from "../../src/changes/change.ts";
import { CommandError } from "../../src/command-error.ts";
import type { Location } from "../../src/conventions/location.ts";
import { type Block, code, line, list, next } from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import { lastChanged, locationOf } from "../../src/history/branch.ts";
import { touches } from "../../src/history/copies.ts";
import { planEdit } from "../edits/plan-edit.ts";
import type { Context } from "../jobs/context.ts";
import { requireBranch } from "../merges/plan-merge.ts";
import { previewToday } from "../merges/preview-today.ts";
import { previewPatch } from "../patches/preview-patch.ts";
import { placeLink } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";

/** Whether a merge was asked to take in all of its source, and not to stop at some revision. */
export function followsSource({ request }: ChangeOf<"merge">): boolean {
  return request.mode === "automatic" && request.chosen === undefined && request.asOf === undefined;
}

/** The newest revision of such a merge's source, if the merge now falls short of it. */
export function newerWork({ history }: Project, change: Change): Location | undefined {
  if (change.kind !== "merge" || !followsSource(change)) return undefined;
  const branch = history.branchAt(change.source.path);
  const newest = branch && locationOf(lastChanged(branch));
  return newest && newest.revision > change.source.revision ? newest : undefined;
}

/** The same merge, blind to whatever has been committed to its source since. */
export function withPinnedSource(change: ChangeOf<"merge">): ChangeOf<"merge"> {
  const { request, source, available } = change;
  if (request.mode !== "automatic") return change;
  return { ...change, request: { ...request, asOf: Math.max(source.revision, available[0] ?? 0) } };
}

/** Makes a queued change again on its target as it is now. It refuses whatever a person would have to look at. */
export async function redoChange(context: Context, project: Project, id: string, earlier: Change): Promise<Change> {
  const change = await remake(context, project, id, earlier);
  if (additionsOf(change) === additionsOf(earlier)) return change;
  const cause = "A file that came from a check has since changed in the target, so nothing was committed.";
  throw new CommandError("out-of-date", cause, previewAgain(id));
}

export function previewAgain(id: string): Block {
  return next("To preview it again", `update --id ${id}`);
}

async function remake(context: Context, project: Project, id: string, earlier: Change): Promise<Change> {
  if (earlier.kind === "merge") return mergeAgain(context, project, id, earlier);
  if (earlier.kind === "patch") {
    return (await previewPatch(project, requireBranch(project, earlier.target.path), earlier)).change;
  }
  if (earlier.kind === "edit" && !(await wouldLoseNewerWork(project, earlier))) {
    const { change } = await planEdit(context, project, earlier.edit, earlier);
    if (JSON.stringify(change.changes) === JSON.stringify(earlier.changes)) return change;
  }
  const cause = "What it would delete or replace has changed since the preview, so nothing was committed.";
  throw new CommandError("out-of-date", cause, previewAgain(id));
}

/** A move carries newer work along, and a copy or a new folder is refused if its name has been taken. */
async function wouldLoseNewerWork({ history, repository }: Project, change: ChangeOf<"edit">): Promise<boolean> {
  const { edit, asOf } = change;
  const paths = targetsOf(change);
  if (!history.commitsBetween(asOf).some((commit) => paths.some((path) => touches(commit, path)))) return false;
  if (edit.do !== "propset" && edit.do !== "propdel") return edit.do === "delete";
  const valueAt = async (revision: number): Promise<string | undefined> =>
    (await repository.properties({ path: edit.path, revision })).get(edit.name);
  return (await valueAt(asOf)) !== (await valueAt(history.head));
}

async function mergeAgain(context: Context, project: Project, id: string, earlier: ChangeOf<"merge">): Promise<Change> {
  const target = requireBranch(project, earlier.target.path);
  const { change, modified } = await previewToday(context, project, { ...withPinnedSource(earlier), target });
  const into = placeLink(project, target.path);
  if (change.conflicts.length > 0) {
    throw new CommandError(
      "conflicts",
      line`${into} has changed, and the merge now has ${count(change.conflicts.length, "conflict")}. Nothing was committed.`,
      list(change.conflicts.map(({ path, kind }) => line`${code(path)} (${kind})`)),
      previewAgain(id),
    );
  }
  if (!modified) {
    const cause = line`${into} already has all that it would merge, so nothing was committed.`;
    throw new CommandError("exists", cause, next("To drop it", `revert ${id}`));
  }
  if (!isDeepStrictEqual(change.request.replay, earlier.request.replay)) {
    const cause = line`The reversed merges that it would bring back to ${into} are no longer those that were previewed.`;
    throw new CommandError("out-of-date", line`${cause} Nothing was committed.`, previewAgain(id));
  }
  if (change.request.mode !== "automatic" || earlier.request.mode !== "automatic") return change;
  // Without the pin, a later `update` takes in the source's newer commits, as it always does.
  return { ...change, request: { ...change.request, asOf: earlier.request.asOf } };
}

function additionsOf(change: Change): number {
  return ("additions" in change && change.additions?.length) || 0;
}
