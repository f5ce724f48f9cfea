import { isDeepStrictEqual } from "node:util";
import type { Change, ChangeOf } from "../../src/changes/change.ts";
import { findingsOf } from "../../src/changes/merge.ts";
import { CommandError } from "../../src/command-error.ts";
import { formatLocation, type Location } from "../../src/conventions/paths.ts";
import { type Block, code, joinLines, type Line, line, next, paragraph } from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import { lastChanged, locationOf } from "../../src/history/branch.ts";
import type { Context } from "../jobs/context.ts";
import { nothingToMerge } from "../merges/merge-notices.ts";
import { planMerge, requireBranch } from "../merges/plan-merge.ts";
import { withNewerWork } from "../merges/plan-rebase.ts";
import { previewMerge } from "../merges/preview-merge.ts";
import { withMerge } from "../merges/with-merge.ts";
import type { Project } from "../repositories/project.ts";
import { styleOf } from "../styles/style.ts";
import { commitWorkingCopy } from "../svn/commit.ts";
import { describeMerge, mergeDetails, revisionsMerged } from "./describe-merge.ts";
import {
  commitDetails,
  PreviewMismatch,
  type Replanned,
  type ReplanOptions,
  type Send,
  type SvnKind,
  touchedFiles,
} from "./kind.ts";

type MergeChange = ChangeOf<"merge">;

export const mergeKind: SvnKind<MergeChange> = {
  verb: "commit",
  describeDone: (project, change) => describeMerge(project, change, "done"),
  details: (project, change) => [...mergeDetails(project, change), ...commitDetails(project, change)],
  diff: (context, project, change, maxBytes) =>
    withMerge(context, project, change, "read", ({ diff }) => diff.read(maxBytes)),
  // It has that already, from the run that previewed it.
  smallDiff: async (_context, _project, { diff }) => diff,
  touched: (change) =>
    touchedFiles(
      change,
      change.conflicts.flatMap(({ kind, path }) => (kind === "tree" ? [] : path)),
    ),

  summarise(project: Project, change: MergeChange): Line {
    const { length } = revisionsMerged(change);
    const revisions = length > 0 ? `${count(length, "revision")}, ` : "";
    const counts = `${revisions}${count(change.changes.length, "file")}, ${count(change.conflicts.length, "conflict")}`;
    return line`${describeMerge(project, change, "planned")}. ${counts}.`;
  },

  async replan(context: Context, project: Project, earlier: MergeChange, options: ReplanOptions): Promise<Replanned> {
    const { pinned, beforeCommit } = options;
    const target = requireBranch(project, earlier.target.path);
    const request = pinned ? pinSource(earlier).request : await withNewerWork(project, earlier.request, target);
    const preview = await previewMerge(context, project, { ...earlier, request }, { beforeCommit });
    const change = pinned ? withSourcePeg(preview.change, pegOf(earlier)) : preview.change;
    if (!preview.modified) return { change, notes: [], empty: nothingToMerge(project, preview) };
    return { change, notes: [...lostResolutions(earlier, change), ...preview.notes] };
  },

  async commit(context: Context, project: Project, change: MergeChange, send: Send): Promise<number> {
    await requireSamePlan(project, change);
    return withMerge(context, project, change, "commit", async ({ copy, changes, conflicts, modified }) => {
      if (!modified) {
        const cause = "As it is resolved, the merge changes nothing, so there is nothing to commit.";
        throw new CommandError("usage", cause, next("To drop it", "revert"));
      }
      if (conflicts.length > 0 || !isDeepStrictEqual(changes, change.changes))
        throw new PreviewMismatch("The merge no longer gives what was previewed");
      return send((label) => {
        copy.revision = undefined;
        return commitWorkingCopy(project.repository.svn, copy.directory, label);
      });
    });
  },
};

/** Whether a merge was asked to take in all of its source, and not to stop at some revision. */
export function followsSource({ request }: MergeChange): boolean {
  return request.mode === "automatic" && request.chosen === undefined && request.asOf === undefined;
}

/** The newest revision of such a merge's source, if the merge now falls short of it. */
export function newerWork({ history }: Project, change: Change): Location | undefined {
  if (change.kind !== "merge" || !followsSource(change)) return undefined;
  const branch = history.branchAt(change.source.path);
  const newest = branch && locationOf(lastChanged(branch));
  return newest && newest.revision > change.source.revision ? newest : undefined;
}

/** The same merge, pegged so that it ignores later commits to its source. */
export function pinSource(change: MergeChange): MergeChange {
  return withSourcePeg(change, Math.max(change.source.revision, change.available[0] ?? 0));
}

function pegOf({ request }: MergeChange): number | undefined {
  return request.mode === "automatic" ? request.asOf : undefined;
}

/** With no peg, a later `update` takes in the source's newer commits. */
function withSourcePeg(change: MergeChange, asOf: number | undefined): MergeChange {
  return change.request.mode === "automatic" ? { ...change, request: { ...change.request, asOf } } : change;
}

function lostResolutions(earlier: MergeChange, { resolutions }: MergeChange): Block[] {
  const remaining = new Set(resolutions.map(({ path }) => path));
  const lost = earlier.resolutions.flatMap(({ path }) => (remaining.has(path) ? [] : code(path)));
  const cause = "These files have changed since they were resolved, so their resolutions no longer hold";
  return lost.length > 0 ? [paragraph(line`${cause}: ${joinLines(lost, ", ")}.`)] : [];
}

/** FCM's tracking is in log messages, which can be edited with no new revision to show for it. */
async function requireSamePlan(project: Project, change: MergeChange): Promise<void> {
  const { request, source, target, asOf } = change;
  const style = styleOf(project);
  if (request.mode !== "automatic" || style.svnTracks) return;
  await style.rereadRecords(requireBranch(project, source.path, source.revision), requireBranch(project, target.path));
  const { base, available } = await planMerge(project, { ...request, chosen: undefined }, target.path, asOf);
  const isOffered = findingsOf(change).replay
    ? isDeepStrictEqual(available, change.available)
    : available.includes(source.revision);
  if (formatLocation(base) !== formatLocation(change.base) || !isOffered)
    throw new PreviewMismatch("A merge record in the log has been edited since the preview");
}
