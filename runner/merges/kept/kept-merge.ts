import { hash } from "node:crypto";
import type { OfferedFile } from "../../../src/changes/additions.ts";
import {
  type DroppedWork,
  type FileChange,
  type MergeRequest,
  mergeRequestSchema,
} from "../../../src/changes/change.ts";
import { formatLocation } from "../../../src/conventions/location.ts";
import type { History } from "../../../src/history/history.ts";
import { limits } from "../../../src/limits.ts";
import type { Project } from "../../repositories/project.ts";
import type { MergeLocations } from "../merge-sides.ts";
import type { Settled, WantedResolution } from "../settle-conflicts.ts";
import type { CopyDiff } from "./copy-diff.ts";

export interface MergeRecipe extends MergeLocations {
  request?: MergeRequest;
  resolutions: readonly WantedResolution[];
  additions?: readonly OfferedFile[];
}

/** What a merge left in its working copy. It holds nothing of the job that made it, so any other may be given it. */
export interface MergeState extends Settled {
  changes: FileChange[];
  dropped: DroppedWork[];
  diff: CopyDiff;
}

interface Reading {
  history: History;
  edits: number;
}

const MOST_CHARACTERS = 16 * 1024 * 1024;
const CHARACTERS_PER_PATH = 200;

/** Stands for all that decides a merge but its resolutions, which `MergeState` has, and the history. */
export function keyOf({ name, settings }: Project, { base, source, target, request, additions }: MergeRecipe): string {
  const places = [base, source, target].map(formatLocation);
  // Parsing puts the fields in one order, whether or not they have been through the ledger.
  const asked = mergeRequestSchema.optional().parse(request);
  const files = (additions ?? []).map(({ path, base64 }) => [path, base64]);
  return hash("sha256", JSON.stringify([name, settings.style, places, asked, files]));
}

/** The history that a merge was made by. Take it before the merge starts, since a message can be revised meanwhile. */
export function readingOf({ history }: Project): Reading {
  return { history: history.whole, edits: history.edits };
}

/** The account that goes with a kept working copy. */
export class KeptMerge {
  readonly reading: Reading;
  readonly state: MergeState;

  constructor(reading: Reading, state: MergeState) {
    const { statuses, conflicts, resolutions, unfinished, oneRound, changes, dropped, diff } = state;
    this.reading = reading;
    this.state = { statuses, conflicts, resolutions, unfinished, oneRound, changes, dropped, diff };
  }

  holdsFor({ history }: Project): boolean {
    return history.whole === this.reading.history && history.edits === this.reading.edits;
  }
}

/** A small merge with no conflicts has nothing left to ask of its copy, and a huge one would take too much memory. */
export function isWorthKeeping({ statuses, changes, conflicts, resolutions, dropped }: MergeState): boolean {
  if (conflicts.length === 0 && changes.length <= limits.previewDiffFiles) return false;
  const paths = statuses.length + changes.length + conflicts.length + resolutions.length + dropped.length;
  const texts = [...conflicts.map(({ properties }) => properties), ...resolutions.map(({ content }) => content)];
  return texts.reduce((sum, text = "") => sum + text.length, paths * CHARACTERS_PER_PATH) <= MOST_CHARACTERS;
}
