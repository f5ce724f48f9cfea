import { z } from "zod";
import { locationSchema } from "../conventions/paths.ts";
import { type BranchAt, lastChanged } from "../history/branch.ts";
import type { History } from "../history/history.ts";

export const conflictSchema = z.object({ path: z.string(), kind: z.enum(["text", "tree", "property"]) });
export type Conflict = z.infer<typeof conflictSchema>;

export const acceptSchema = z.enum([
  "mine-conflict",
  "theirs-conflict",
  "mine-full",
  "theirs-full",
  "base",
  "rename",
  "rename-mine",
  "edited",
]);
export type Accept = z.infer<typeof acceptSchema>;

/** Resolves the conflicts on one path. If another conflict then appears there, the path gets a second resolution. */
export const resolutionSchema = z.object({
  path: z.string(),
  accept: acceptSchema,
  /** A digest of mine, base and theirs. The resolution holds for as long as this does. */
  inputs: z.string(),
  /** The whole file in base64, for `edited`. */
  content: z.string().optional(),
});
export type Resolution = z.infer<typeof resolutionSchema>;

/** A file or folder, by one side's name for it, in which the resolutions leave out some of that side's work. */
export const droppedWorkSchema = z.object({ path: z.string(), side: z.enum(["mine", "theirs"]) });
export type DroppedWork = z.infer<typeof droppedWorkSchema>;

/** Only `svn:mergeinfo` is written. */
const recordOnly = z.boolean().optional();

/** Merge commits that were reversed, oldest first. They are applied again before the rest. */
const replay = z.array(locationSchema).optional();

/** A merge whose base and revisions come from merge tracking. */
const automaticRequestSchema = z.object({
  recordOnly,
  mode: z.literal("automatic"),
  source: z.string(),
  /** The source's peg revision, if one was named. */
  asOf: z.number().optional(),
  /** The available revision that was chosen. */
  chosen: z.number().optional(),
  autoLog: z.boolean(),
  /** A folder of the target that was named, which must hold every change. */
  folder: z.string().optional(),
  /** Brings back merges that were reversed, too. */
  again: z.boolean().optional(),
});
export type AutomaticRequest = z.infer<typeof automaticRequestSchema>;

/** A merge between two given ends: a cherry-pick, a reversal, `--custom` or a rebase. Checks hash its fields in order. */
export const fixedRequestSchema = z.object({
  recordOnly,
  replay,
  mode: z.literal("fixed"),
  base: locationSchema,
  source: locationSchema,
  record: z.string(),
  /** The one file or folder to merge, relative to each branch. */
  folder: z.string().optional(),
  /** The ranges of `--change`, in the order given. `base` and `source` are then their outer ends. */
  picks: z.array(z.object({ from: z.number(), to: z.number() })).optional(),
  /** The revisions that it takes in, newest first. `record` quotes their messages. */
  revisions: z.array(z.number()).optional(),
  /** Applies the whole difference, whatever `svn:mergeinfo` says. */
  whole: z.boolean().optional(),
  /** The target has the base's branch only up to this revision, whatever the source has recorded of it. */
  baseHeldTo: z.number().optional(),
  /** Set for `branch-rebase`. `without` lists the old branch's commits that were only cherry-picks, oldest first. */
  rebase: z.object({ without: z.array(z.number()) }).optional(),
});
export type FixedRequest = z.infer<typeof fixedRequestSchema>;

/** What the person asked to merge, with names and keywords looked up. `update` plans from it again. */
export type MergeRequest = AutomaticRequest | FixedRequest;

/** What the planner found out for an automatic merge, beyond its two ends. Each new plan replaces all of it. */
const findingsSchema = z.object({
  replay,
  /** If Subversion tracks the merge: the revision at which `svn merge` is given the source, to find the base itself. */
  through: z.number().optional(),
  /** With `replay`, if there are newer revisions too: what the source is compared with, to bring those. */
  newerBase: locationSchema.optional(),
});
export type Findings = z.infer<typeof findingsSchema>;

/** The stored format has the request and the findings in one field. */
export const storedRequestSchema = z.discriminatedUnion("mode", [
  automaticRequestSchema.extend(findingsSchema.shape),
  fixedRequestSchema,
]);
type StoredRequest = z.infer<typeof storedRequestSchema>;

export function withFindings(request: AutomaticRequest, findings: Findings): StoredRequest {
  return { ...automaticRequestSchema.parse(request), ...findings };
}

export function findingsOf({ request }: { request: StoredRequest }): Findings {
  return findingsSchema.parse(request);
}

/** For a rebase: the old branch at HEAD, if it has had commits since the merge was planned. */
export function newerRebaseSource(history: History, request: MergeRequest): BranchAt | undefined {
  if (request.mode !== "fixed" || !request.rebase) return undefined;
  const old = history.branchAt(request.source.path, request.source.revision);
  const newest = old && old.deleted === undefined ? lastChanged(old) : undefined;
  return newest && newest.revision > request.source.revision ? newest : undefined;
}
