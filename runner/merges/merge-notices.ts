import { type ChangeOf, resultOf } from "../../src/changes/change.ts";
import { inside } from "../../src/conventions/paths.ts";
import {
  type Block,
  code,
  firstFew,
  type Line,
  line,
  list,
  next,
  paragraph,
  strong,
} from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import { isBackward } from "../../src/history/picks.ts";
import { isOrdinary } from "../../src/landing/manual-edits.ts";
import { findOverlaps } from "../../src/merge-status/by-log/overlaps.ts";
import type { Outcome } from "../jobs/context.ts";
import { estimateByLog, lostMerges } from "../merge-status/by-log.ts";
import { branchLink, placeLink, revisionLinks, typedPlace } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import type { MergePlan } from "./plan-merge.ts";
import type { MergedCopy } from "./with-merge.ts";

const PICK_SKIPPED = ". Subversion skips a revision that is recorded as merged, and undoes only one that is";

const NAMES_SHOWN = 3;

/** What happened to work that a merge will not bring, and how to get it. */
export async function reversalNotice(
  project: Project,
  { request, source, target }: Pick<ChangeOf<"merge">, "request" | "source" | "target">,
): Promise<Block[]> {
  if (!isOrdinary({ request })) return [];
  const [from, into] = [source, target].map((side) => project.history.locate(side));
  const lost = from && into ? await lostMerges(project, from, into) : [];
  if (lost.length === 0) return [];
  const links = (revisions: number[]): Line => revisionLinks(project, [...new Set(revisions)]);
  const [work, merges] = [links(lost.flatMap((each) => each.work)), links(lost.map((each) => each.revision))];
  const story = line`${merges} merged ${work} of ${placeLink(project, source.path)}, but ${links(lost.map((each) => each.reversedIn))} reversed that.`;
  return [
    paragraph(
      line`${strong("Warning:")} ${story} The work still counts as merged, so an ordinary merge leaves it out.`,
    ),
    next(
      "To bring it back",
      `merge ${typedPlace(project, source.path)} --into ${typedPlace(project, target.path)} --again`,
    ),
  ];
}

/** A range can take in revisions that were merged or blocked before, and `svn` passes over those in silence. */
export async function skippedNotice(
  project: Project,
  { request, source, target, available }: MergePlan,
): Promise<Block[]> {
  if (request.mode !== "fixed" || !request.picks || request.picks.some(isBackward) || available.length < 2) return [];
  const sides = [inside(source, request.folder), inside(target, request.folder)] as const;
  const merged = new Set(await project.repository.revisions("merged", ...sides));
  const eligible = merged.size > 0 ? await project.repository.revisions("eligible", ...sides) : [];
  // A partly merged revision is on both lists.
  const skipped = available.filter((revision) => merged.has(revision) && !eligible.includes(revision)).reverse();
  if (skipped.length === 0) return [];
  const into = placeLink(project, target.path);
  return [paragraph(line`Subversion skips ${revisionLinks(project, skipped)}, which ${into} has merged or blocked.`)];
}

export function renameWarnings(merged: Pick<MergedCopy, "sides" | "changes" | "conflicts" | "resolutions">): Block[] {
  const { sides, changes, conflicts, resolutions } = merged;
  const open = new Map(conflicts.map((conflict) => [conflict.path, conflict]));
  const resolved = new Set(resolutions.map(({ path }) => path));
  const deleted = changes.filter(({ action, path }) => action === "deleted" && !open.has(path));
  const suspects = [...deleted, ...conflicts.filter(({ rename }) => rename)].map(({ path }) => path);
  const dropped = sides.droppedEdits(suspects.filter((path) => !resolved.has(path)));
  if (dropped.length === 0) return [];
  const items = dropped.map(({ path, renamedTo, renamedIn }) => {
    const editor = renamedIn === "source" ? "target" : "source";
    const remedy = open.has(path)
      ? line`Resolve it with ${code("--accept rename")} to carry the edits over.`
      : line`Check that ${code(renamedTo)} has those edits.`;
    return line`The ${renamedIn} renamed ${code(path)} to ${code(renamedTo)}, and the ${editor} edited it. ${remedy}`;
  });
  return [paragraph(line`${strong("Warning:")} a rename would drop edits.`), list(items)];
}

/** Warns if a merge into the trunk changes files in which other branches have unmerged work. */
export async function affectedBranches(
  project: Project,
  { target, source, changes }: ChangeOf<"merge">,
): Promise<Block[]> {
  const { history } = project;
  if (history.place(target.path)?.kind !== "trunk") return [];
  const changedPaths = {
    files: new Set(changes.map(({ path }) => path)),
    removed: changes.filter(({ action }) => action === "deleted" || action === "replaced").map(({ path }) => path),
  };
  const others = history.liveBranches(project.path).filter(({ path }) => path !== source.path);
  const affected = await findOverlaps(history, estimateByLog(project), changedPaths, others);
  if (affected.length === 0) return [];
  const names = firstFew(affected, ({ branch }) => branchLink(project, branch), NAMES_SHOWN);
  const many = count(affected.length, "other branch", "other branches");
  return [paragraph(line`It would affect ${many} with unmerged changes to the same files: ${names}.`)];
}

export function nothingToMerge(
  project: Project,
  { change, notes }: { change: ChangeOf<"merge">; notes: Block[] },
): Outcome {
  const { source, target, request, available } = change;
  const into = placeLink(project, target.path);
  const reason =
    request.mode === "automatic" && available.length === 0
      ? notes.length > 0
        ? line`${placeLink(project, source.path)} has no new revision for ${into}`
        : line`${into} already has every revision of ${placeLink(project, source.path)}`
      : line`it would not change ${into}${request.mode === "fixed" && request.picks ? PICK_SKIPPED : ""}`;
  const child = project.history.branchAt(target.path)?.kind === "trunk" ? source : target;
  return {
    document: [
      paragraph(line`Nothing to merge: ${reason}.`),
      ...(notes.some(({ kind }) => kind === "next")
        ? notes
        : [next("To see its merges", `branch-info ${typedPlace(project, child.path)}`)]),
    ],
    result: resultOf(change, null),
  };
}
