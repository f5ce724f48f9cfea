import { hash } from "node:crypto";
import type { Artifact } from "../../../src/changes/artifacts.ts";
import type { FileChange } from "../../../src/changes/change.ts";
import type { DroppedWork } from "../../../src/changes/merge.ts";
import { formatLocation } from "../../../src/conventions/paths.ts";
import type { History } from "../../../src/history/history.ts";
import { limits } from "../../../src/limits.ts";
import type { Project } from "../../repositories/project.ts";
import type { ResolvedConflicts, WantedResolution } from "../conflicts/resolve-conflicts.ts";
import { checkoutFor, type MergeOutline, mergeRuns } from "../merge-runs.ts";
import type { CopyDiff } from "./copy-diff.ts";

/** All that decides what a merge leaves in a working copy. */
export interface MergeInputs extends MergeOutline {
  resolutions: readonly WantedResolution[];
  additions?: readonly Artifact[];
}

/** What a merge left in its working copy. It holds nothing private to the job that made it, so any other may use it. */
export interface MergeState extends ResolvedConflicts {
  changes: FileChange[];
  dropped: DroppedWork[];
  diff: CopyDiff;
}

/** What is stored with a cached working copy. */
export class CachedMerge {
  readonly state: MergeState;
  /** The history that it was planned on, and how many of its log messages had been edited by then. */
  readonly history: History;
  readonly edits: number;
  /** The lease of the one job that may commit it, if any may. */
  readonly lease: string | undefined;

  constructor({ state, history, edits, lease }: CachedMerge) {
    [this.state, this.history, this.edits, this.lease] = [state, history, edits, lease];
  }
}

const MAX_CHARACTERS = 16 * 1024 * 1024;
const CHARACTERS_PER_PATH = 200;

/** It leaves out the resolutions, since a cached merge can take more of those. */
export function cacheKey(project: Project, inputs: MergeInputs): string {
  const { base, source, additions = [] } = inputs;
  const places = [base, source, checkoutFor(inputs)].map(formatLocation);
  const runs = mergeRuns(project, inputs).map((run) => ({ ...run, sources: run.sources.map(formatLocation) }));
  const files = additions.map(({ path, base64 }) => [path, base64]);
  return hash("sha256", JSON.stringify([project.name, places, runs, files]));
}

/** A small merge with no conflicts is fully described by its preview. */
export function isWorthCaching({ changes, conflicts }: MergeState): boolean {
  return conflicts.length > 0 || changes.length > limits.previewDiffFiles;
}

export function fitsInCache({ statuses, changes, conflicts, resolutions, dropped }: MergeState): boolean {
  const paths = statuses.length + changes.length + conflicts.length + resolutions.length + dropped.length;
  const texts = [...conflicts.map(({ properties }) => properties), ...resolutions.map(({ content }) => content)];
  return texts.reduce((sum, text = "") => sum + text.length, paths * CHARACTERS_PER_PATH) <= MAX_CHARACTERS;
}
