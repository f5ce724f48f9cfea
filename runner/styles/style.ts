import type { Location } from "../../src/conventions/paths.ts";
import type { Branch, BranchAt } from "../../src/history/branch.ts";
import type { Commit } from "../../src/history/commit.ts";
import type { Merge, Relation } from "../../src/history/merge-tracking.ts";
import type { PickedRange } from "../../src/history/picks.ts";
import type { Span } from "../../src/landing/spans.ts";
import type { Project } from "../repositories/project.ts";
import { FcmStyle } from "./fcm-style.ts";
import { SvnStyle } from "./svn-style.ts";

export interface MergeInto extends Merge {
  target: string;
}

export interface OtherMerge {
  revision: number;
  record: string;
}

export interface PlannedMerge {
  source: Location;
  base: Location;
  target: string;
  /** Newest first. */
  revisions: number[];
}

/** How a project keeps track of merges: in FCM's log messages, or in `svn:mergeinfo`. */
export interface Style {
  /** Whether `svn merge` is given the source alone, and works out the rest. */
  readonly svnTracks: boolean;
  /** Why two branches may not merge, if they may not. */
  obstacle(source: Branch, target: Branch): string | undefined;
  /** The revisions of `source` that `target` lacks, newest first. */
  available(source: BranchAt, target: BranchAt): Promise<number[]>;
  /** Where the two were last in step. Nothing, if they have no ancestor in common. */
  base(source: BranchAt, target: BranchAt): Promise<Location | undefined>;
  /** What a branch is compared with, to show its own work. */
  diffBase(branch: BranchAt): Promise<Location | undefined>;
  lastMerge(source: BranchAt, target: BranchAt): Promise<Merge | undefined>;
  relation(branch: BranchAt, other: BranchAt): Promise<Relation>;
  /** The merges into and out of a branch, newest first. */
  merges(branch: BranchAt): Promise<MergeInto[]>;
  /** The merges into a branch that its relations with its parent, children and siblings leave out, newest first. */
  otherMerges(branch: BranchAt): Promise<OtherMerge[]>;
  /** What a commit merged into its branch, if it was a merge. */
  mergedBy(commit: BranchAt): Promise<Location | undefined>;
  /** The work that a commit merged, as far as the log and the properties show it. */
  spansMergedBy(commit: BranchAt): Promise<Span[]>;
  /** Whether a commit may have recorded a merge, and so moved the next merge's base. */
  mayRecordMerge(commit: Commit): boolean;
  /** Reads the two branches' merge records again, if they are of a kind that can be edited after the commit. */
  rereadRecords(one: Branch, other: Branch): Promise<void>;
  /** Whether such an edit has moved the base of two revisions since it was worked out. */
  hasBaseMoved(source: BranchAt, target: BranchAt, base: Location): Promise<boolean>;
  /** A merge into `target` that the base still includes, though a reverse merge may have erased its record. */
  mergeWithinBase(source: BranchAt, target: BranchAt): Promise<Merge | undefined>;
  /** What to compare a branch with, to show its own work, given its last merge from its parent. */
  baseAfterSync(branch: BranchAt, sync: Merge): Promise<Location>;
  /** The line that a merge's log message gets. */
  record(merge: PlannedMerge): string;
  /** The same, for one range of a cherry-pick. */
  pickRecord(target: string, source: Location, range: PickedRange): string;
}

/** Make one for each answer, since it sees the history as it is now. */
export function styleOf(project: Project): Style {
  return project.settings.style === "svn" ? new SvnStyle(project) : new FcmStyle(project);
}
