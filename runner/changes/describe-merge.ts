import type { ChangeOf } from "../../src/changes/change.ts";
import { type DroppedWork, findingsOf } from "../../src/changes/merge.ts";
import { formatLocation, joinPath, type Location } from "../../src/conventions/paths.ts";
import { type Block, code, type Inline, type Line, line, list, paragraph, table } from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import { formatPick, isBackward } from "../../src/history/picks.ts";
import { newerEnd } from "../merges/merge-runs.ts";
import { locationLink, placeLink, revisionLinks } from "../places/names.ts";
import { foldIfLong, revisionsTable } from "../places/tables.ts";
import type { Project } from "../repositories/project.ts";

type Merge = ChangeOf<"merge">;

/** What a merge would do, or did, as a phrase in lower case. */
export function describeMerge(project: Project, change: Merge, tense: "planned" | "done"): Line {
  const { request } = change;
  const verb = (planned: string, done: string): string => (tense === "planned" ? planned : done);
  const picks = request.mode === "fixed" ? request.picks : undefined;
  const from = placeLink(project, (picks ? newerEnd(change) : change.source).path);
  const into = placeLink(project, change.target.path);
  const what = picks ? line`${revisionLinks(project, change.available.toReversed(), 5)} of ${from}` : line`${from}`;
  const backward = picks?.every(isBackward) ?? false;
  if (request.recordOnly) {
    const state = backward ? "not merged" : "merged";
    return line`${verb("record", "recorded")} ${what} as ${state} into ${into}, without changing any file`;
  }
  if (isReversal(change)) return line`${verb("undo", "reversed")} ${picks ? what : line`revisions of ${into}`}`;
  if (backward) return line`${verb("undo", "reversed")} ${what} in ${into}`;
  if (picks?.some(isBackward)) return line`${verb("merge or undo", "merged or reversed")} ${what} in ${into}`;
  const again = request.mode === "automatic" && request.replay ? " again" : "";
  return line`${verb("merge", "merged")} ${what} into ${into}${again}`;
}

/** A sentence on what `svn` is asked to do. */
function describeMethod(project: Project, change: Merge): Line {
  const { source, base, request } = change;
  const link = (side: Location): Inline =>
    project.history.place(side.path, side.revision) ? locationLink(project, side) : code(formatLocation(side));
  const difference = (from: Location): Line => line`${locationLink(project, source)} cf. ${link(from)}`;
  const runs = (words: string): Line =>
    line`It runs ${code(`svn merge ${request.recordOnly ? "--record-only " : ""}${words}`)}.`;

  const without = (request.mode === "fixed" && request.rebase?.without) || [];
  const less =
    without.length > 0 ? line`, without what was picked from the parent in ${revisionLinks(project, without)}` : "";

  const { replay, newerBase, through } = findingsOf(change);
  if (replay) {
    const from = request.mode === "automatic" ? newerBase : base;
    const merges = replay.map(({ revision }) => revision);
    const then = from ? line`, and then ${difference(from)}` : "";
    return line`It applies what was merged in ${revisionLinks(project, merges)} and later reversed${then}${less}.`;
  }
  const folder = request.mode === "fixed" ? request.folder : undefined;
  if (request.mode === "fixed" && request.picks) {
    const words = `-c ${request.picks.map(formatPick).join(",")} ^${joinPath(newerEnd(change).path, folder ?? "")}`;
    return runs(folder === undefined ? words : `${words} ${folder}`);
  }
  if (through !== undefined) return runs(`^${source.path}@${through}`);
  const only = folder === undefined ? "" : line`, to ${code(folder)} alone`;
  return line`It ${request.recordOnly ? "records" : "applies"} ${difference(base)}${only}${less}.`;
}

/** The revisions that it merges. Any later available ones are left for another merge. */
export function revisionsMerged(change: Merge): number[] {
  const { available, source, base } = change;
  return base.revision > source.revision && change.request.mode === "fixed"
    ? available
    : available.filter((revision) => revision <= source.revision);
}

function isReversal({ source, base, target }: Merge): boolean {
  return source.path === target.path && base.path === target.path && source.revision < base.revision;
}

export function mergeDetails(project: Project, change: Merge): Block[] {
  const { available, conflicts, resolutions, dropped = [] } = change;
  const merged = revisionsMerged(change);
  const left = available.length - merged.length;
  const later = left > 0 ? ` That leaves ${count(left, "later revision")} for another merge.` : "";
  return [
    paragraph(line`${describeMethod(project, change)}${later}`),
    ...(conflicts.length > 0
      ? [
          table(
            ["Conflict", "Path"],
            conflicts.map(({ kind, path }) => [kind, code(path)]),
          ),
        ]
      : []),
    ...(resolutions.length > 0
      ? [list(resolutions.map(({ path, accept }) => line`Resolved ${code(path)} as ${accept}.`))]
      : []),
    ...droppedTable(dropped),
    ...revisionsTable(project, merged),
  ];
}

function droppedTable(dropped: readonly DroppedWork[]): Block[] {
  if (dropped.length === 0) return [];
  const rows = dropped.map(({ side, path }) => [side, code(path)]);
  return [
    paragraph("As it is resolved, some or all of a side's changes to these paths are dropped:"),
    ...foldIfLong(`${count(rows.length, "path")} with dropped changes`, table(["Dropped", "Path"], rows), rows.length),
  ];
}
