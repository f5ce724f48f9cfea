import type { ChangeOf } from "../../src/changes/change.ts";
import type { Location } from "../../src/conventions/location.ts";
import { type Block, type Line, line, next, paragraph, strong } from "../../src/document/document.ts";
import { type BranchAt, lastChanged, locationOf } from "../../src/history/branch.ts";
import type { Merge } from "../../src/history/merge-tracking.ts";
import { type ReversedMerge, reversedMerges } from "../../src/unmerged/reversed-merges.ts";
import { placeLink, revisionLinks, typedPlace } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import type { Style } from "../styles/style.ts";
import { styleOf } from "../styles/style-of.ts";
import { evidenceOf } from "../survey/survey.ts";

/** The reversed merges whose work an ordinary merge would not bring back. */
export async function lostMerges(project: Project, source: BranchAt, target: BranchAt): Promise<ReversedMerge[]> {
  const style = styleOf(project);
  const hidden = style.svnTracks ? await mergeBelowBase(style, source, target) : undefined;
  const lost = [];
  for (const each of await reversedMerges(evidenceOf(project), style, source, target, hidden)) {
    const [from, into] = [
      lastChanged(source.branch, Math.min(source.revision, each.reversedIn)),
      lastChanged(target.branch, each.reversedIn),
    ];
    // Subversion offers reversed revisions again, but compares them with a base that may have had them all along.
    const [base, available] = await Promise.all([style.base(from, into), style.available(from, into)]);
    const isInBase =
      base?.path === target.branch.path && each.revision <= base.revision && base.revision < each.reversedIn;
    if (each.repeats || isInBase || !each.work.some((revision) => available.includes(revision))) lost.push(each);
  }
  return lost;
}

/** A plain reverse merge erases Subversion's record of a merge, but a base on the target's side still has it. */
async function mergeBelowBase(style: Style, source: BranchAt, target: BranchAt): Promise<Merge | undefined> {
  const base = await style.base(source, target);
  if (base?.path !== target.branch.path || base.revision < source.branch.created) return undefined;
  return style.lastMerge(source, { ...target, revision: base.revision });
}

/** What it adds to a plan to apply those merges' own commits again, with whatever resolved their conflicts. */
export async function planReplay(project: Project, source: BranchAt, target: BranchAt): Promise<Replay | undefined> {
  const lost = await lostMerges(project, source, target);
  if (lost.length === 0) return undefined;
  const merges = lost.map(({ revision }) => revision);
  const work = lost.flatMap((each) => each.work);
  const before = lastChanged(target.branch, Math.min(...merges) - 1);
  const base = await styleOf(project).base({ ...source, revision: Math.min(...work) }, before);
  const commits = merges.map((revision) => ({ path: target.branch.path, revision }));
  return { commits, work, base: base ?? locationOf(before) };
}

export interface Replay {
  commits: Location[];
  work: number[];
  /** What the first of the merges was compared with. */
  base: Location;
}

/** What happened to work that a merge will not bring, and how to get it. */
export async function reversalNotice(
  project: Project,
  { request, source, target }: Pick<ChangeOf<"merge">, "request" | "source" | "target">,
): Promise<Block[]> {
  if (request.mode !== "automatic" || request.replay || request.recordOnly) return [];
  const [from, into] = [source, target].map(({ path, revision }) => project.history.branchAt(path, revision));
  const lost = from && into ? await lostMerges(project, { ...source, branch: from }, { ...target, branch: into }) : [];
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
