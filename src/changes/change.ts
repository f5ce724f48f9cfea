import { z } from "zod";
import { locationSchema } from "../conventions/location.ts";
import { additionSchema } from "./additions.ts";
import { pushFields } from "./push.ts";

export const fileChangeSchema = z.object({
  path: z.string(),
  action: z.enum(["added", "modified", "deleted", "replaced"]),
});
export type FileChange = z.infer<typeof fileChangeSchema>;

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

/** Settles the conflicts on one path. If that leaves or raises another there, the path gets a second. */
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

const everyRequest = z.object({
  /** Only `svn:mergeinfo` is written. */
  recordOnly: z.boolean().optional(),
  /** Merge commits that were reversed, oldest first. They are applied again before the rest. */
  replay: z.array(locationSchema).optional(),
});

const fixedRequestSchema = everyRequest.extend({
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
  /** Set if it carries a branch's work for `branch-rebase`, `without` the commits there that only picked, oldest first. */
  rebase: z.object({ without: z.array(z.number()) }).optional(),
});
export type FixedRequest = z.infer<typeof fixedRequestSchema>;

/** What the person asked to merge, with names and keywords looked up. `update` plans from it again. */
export const mergeRequestSchema = z.discriminatedUnion("mode", [
  everyRequest.extend({
    mode: z.literal("automatic"),
    source: z.string(),
    /** The source's peg revision, if one was named. */
    asOf: z.number().optional(),
    /** The available revision that was chosen. */
    chosen: z.number().optional(),
    autoLog: z.boolean(),
    /** Set by each plan if Subversion tracks the merge: the revision at which `svn merge` is given the source. */
    through: z.number().optional(),
    /** A folder of the target that was named, which must hold every change. */
    folder: z.string().optional(),
    /** Each plan then looks for reversed merges, and sets `replay`. */
    again: z.boolean().optional(),
    /** Set with `replay` if there are newer revisions too: what the source is compared with, to bring those. */
    newerBase: locationSchema.optional(),
  }),
  fixedRequestSchema,
]);
export type MergeRequest = z.infer<typeof mergeRequestSchema>;

/** One step of a commit that needs no working copy. Paths start at the repository's root. */
export const operationSchema = z.discriminatedUnion("do", [
  z.object({ do: z.literal("copy"), path: z.string(), from: locationSchema }),
  z.object({ do: z.literal("mkdir"), path: z.string() }),
  z.object({ do: z.literal("delete"), path: z.string() }),
  z.object({ do: z.literal("put"), path: z.string(), base64: z.string() }),
  z.object({ do: z.literal("propset"), path: z.string(), name: z.string(), value: z.string() }),
  z.object({ do: z.literal("propdel"), path: z.string(), name: z.string() }),
]);
export type Operation = z.infer<typeof operationSchema>;

/** What the person asked of `copy`, `move`, `mkdir`, `delete`, `propset` or `propdel`. `update` plans from it again. */
export const editSchema = z.discriminatedUnion("do", [
  z.object({ do: z.literal("copy"), from: locationSchema, to: z.string(), parents: z.boolean() }),
  z.object({ do: z.literal("move"), from: z.string(), to: z.string(), parents: z.boolean() }),
  z.object({ do: z.literal("mkdir"), paths: z.array(z.string()), parents: z.boolean() }),
  z.object({ do: z.literal("delete"), paths: z.array(z.string()) }),
  z.object({ do: z.literal("propset"), path: z.string(), name: z.string(), value: z.string() }),
  z.object({ do: z.literal("propdel"), path: z.string(), name: z.string() }),
]);
export type Edit = z.infer<typeof editSchema>;

/** What a preview warned that deleting a branch would lose. `confirm` refuses any other loss. */
const warnedSchema = z.object({ branch: z.string(), work: z.boolean(), children: z.boolean() });
export type Warned = z.infer<typeof warnedSchema>;

const everyChange = z.object({
  project: z.string(),
  /** The repository's revision when the change was previewed. */
  asOf: z.number(),
  /** That revision's date. A restored repository can reuse a number, but not a date. */
  asOfDate: z.number(),
  /** The person's own words, which go above `record`. */
  message: z.string(),
  /** The part of the log message that FCM would write. */
  record: z.string(),
  changes: z.array(fileChangeSchema),
  /** Only for showing, and only if it is small. */
  diff: z.string().optional(),
});

/** A commit that has not been made yet, as data from which any runner can make it. */
export const changeSchema = z.discriminatedUnion("kind", [
  everyChange.extend({
    kind: z.literal("branch-create"),
    branch: z.string(),
    source: locationSchema,
    tickets: z.array(z.number()),
    /** For `branch-rebase`: the merge to leave pending on the new branch. */
    carry: fixedRequestSchema.optional(),
  }),
  everyChange.extend({
    kind: z.literal("branch-delete"),
    branches: z.array(z.string()),
    /** The preview found no unmerged work and no children. */
    safe: z.boolean(),
    warned: z.array(warnedSchema).optional(),
    /** `stale --prune` chose them, so `update` leaves out any that are no longer safe. */
    pruning: z.boolean(),
  }),
  everyChange.extend({
    kind: z.literal("merge"),
    request: mergeRequestSchema,
    target: locationSchema,
    source: locationSchema,
    base: locationSchema,
    available: z.array(z.number()),
    /** The conflicts that are still open. */
    conflicts: z.array(conflictSchema),
    resolutions: z.array(resolutionSchema),
    dropped: z.array(droppedWorkSchema).optional(),
    additions: z.array(additionSchema).optional(),
  }),
  everyChange.extend({
    kind: z.literal("patch"),
    target: locationSchema,
    patch: z.string(),
    /** Its exact bytes, if they were not sent as text. Then `patch` is only for showing. */
    base64: z.string().optional(),
    skipped: z.array(z.string()),
    additions: z.array(additionSchema).optional(),
  }),
  everyChange.extend({
    kind: z.literal("edit"),
    edit: editSchema,
    operations: z.array(operationSchema),
    warned: z.array(warnedSchema).optional(),
  }),
  everyChange.extend(pushFields),
]);
export type Change = z.infer<typeof changeSchema>;
export type ChangeOf<Kind extends Change["kind"]> = Extract<Change, { kind: Kind }>;
export type Push = ChangeOf<"push">;

/** The revision at which `svn merge` is given the source alone, if it is to choose the base for itself. */
export function trackedThrough(request: MergeRequest | undefined): number | undefined {
  return request?.mode === "automatic" ? request.through : undefined;
}

/** The paths that a change writes. They are what gets authorised, locked and checked for newer commits. */
export function targetsOf(change: Change): string[] {
  switch (change.kind) {
    case "branch-create":
      return [change.branch];
    case "branch-delete":
      return change.branches;
    case "merge":
    case "patch":
      return [change.target.path];
    case "edit":
      return pathsOf(change.edit);
    // It writes none, but takes the right to write its branch, and holds only while that is unchanged.
    case "push":
      return [change.source.path];
  }
}

/** The paths that an edit names for writing. The missing folders above them come with them, as for a new branch. */
export function pathsOf(edit: Edit): string[] {
  switch (edit.do) {
    case "copy":
      return [edit.to];
    case "move":
      return [edit.from, edit.to];
    case "mkdir":
    case "delete":
      return edit.paths;
    case "propset":
    case "propdel":
      return [edit.path];
  }
}
