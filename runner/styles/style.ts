import type { Location } from "../../src/conventions/location.ts";
import type { Branch, BranchAt } from "../../src/history/branch.ts";
import type { Merge } from "../../src/history/merge-tracking.ts";
import type { Relation } from "../../src/history/relation.ts";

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
  /** The line that a merge's log message gets. */
  record(merge: PlannedMerge): string;
}
