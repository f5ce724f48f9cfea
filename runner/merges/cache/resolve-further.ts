import type { Resolution } from "../../../src/changes/merge.ts";
import { PathIndex } from "../../../src/conventions/path-index.ts";
import { byPath } from "../../../src/conventions/paths.ts";
import type { PathConflict } from "../conflicts/read-conflicts.ts";
import { ResolutionMatcher, refuseChoice, type WantedResolution } from "../conflicts/resolve-conflicts.ts";
import { resolveContents } from "../conflicts/take-sides.ts";
import { repairLineEnds } from "../edit-files.ts";
import type { MergeInProgress } from "../merge-in-progress.ts";
import { changesIn, isConflicted, readStatus, type Status } from "../read-status.ts";
import type { MergeInputs, MergeState } from "./cached-merge.ts";

/**
 * The resolutions that a cached merge still lacks. Nothing, unless applying them is sure to equal a fresh merge: each
 * must be the only one on its path, and resolve text or properties that no other conflict involves.
 */
export function furtherResolutions(state: MergeState, inputs: MergeInputs): WantedResolution[] | undefined {
  const { resolutions: wanted, additions = [] } = inputs;
  if (!state.resolutions.every((applied, index) => isSame(applied, wanted[index]))) return undefined;
  const further = wanted.slice(state.resolutions.length);
  if (further.length === 0) return further;
  if (!state.oneRound || additions.length > 0 || state.statuses.some(isObstructed)) return undefined;
  if (new Set(wanted.map(({ path }) => path)).size < wanted.length) return undefined;

  const open = new Map(state.conflicts.map((conflict) => [conflict.path, conflict]));
  const moved = new PathIndex(state.statuses.filter((status) => !isInPlace(status)).map(({ path }) => [path, path]));
  const standsAlone = ({ path, accept, inputs }: WantedResolution): boolean => {
    const conflict = open.get(path);
    if (!conflict || conflict.tree || inputs !== undefined || refuseChoice(conflict, accept)) return false;
    return moved.holding(path).length === 0 && !(accept === "edited" && conflict.properties);
  };
  return further.every(standsAlone) ? further : undefined;
}

/** Applies `furtherResolutions`, and reads only their paths again. Gives nothing if `svn` did the unexpected. */
export async function resolveFurther(
  merge: MergeInProgress,
  state: MergeState,
  further: readonly WantedResolution[],
): Promise<MergeState | undefined> {
  if (further.length === 0) return state;
  const { checkout } = merge;
  const paths = new Set(further.map(({ path }) => path));
  const isResolved = ({ path }: PathConflict | Status): boolean => paths.has(path);
  const isOther = ({ path }: { path: string }): boolean => !paths.has(path);

  const matcher = new ResolutionMatcher(merge, further);
  const choices = [];
  for (const conflict of state.conflicts.filter(isResolved)) choices.push(await matcher.choose(conflict));
  for (const { side, path } of state.dropped) merge.drop(side, path);
  await resolveContents(merge, choices);

  const newer = (await readStatus(checkout, [...paths])).filter(isResolved);
  if (newer.some((status) => isConflicted(status) || !isInPlace(status))) return undefined;
  const changes = [...state.changes.filter(isOther), ...(await changesIn(checkout, newer, () => true))].sort(byPath);
  // The unversioned files held the sides of conflicts.
  const statuses = [...state.statuses.filter((each) => isOther(each) && each.item !== "unversioned"), ...newer];
  const conflicts = state.conflicts.filter(isOther);
  if (conflicts.length === 0 && (await repairLineEnds(checkout, statuses))) state.diff.forget();
  state.diff.noteEdited([...paths]);
  const resolutions = [...state.resolutions, ...matcher.applied].sort(byPath);
  return { ...state, statuses, changes, conflicts, resolutions, dropped: merge.dropped };
}

function isSame({ path, accept, inputs, content }: Resolution, wanted: WantedResolution | undefined): boolean {
  return wanted?.path === path && wanted.accept === accept && wanted.inputs === inputs && wanted.content === content;
}

/** Whether a path is still the one that was checked out, whatever has happened to its contents. */
function isInPlace({ item, copied, "tree-conflicted": inTreeConflict }: Status): boolean {
  return ["normal", "modified", "conflicted"].includes(item) && !copied && !inTreeConflict;
}

function isObstructed({ item }: Status): boolean {
  return item === "obstructed";
}
