import { z } from "zod";
import { fileChangeSchema } from "../changes/change.ts";
import { conflictSchema } from "../changes/merge.ts";
import { firstLine } from "../document/wording.ts";
import type { Commit } from "../history/commit.ts";

// The `result` of each command that the console draws. Paths start at the repository's root unless they say
// otherwise, a location is `path@revision`, times are in milliseconds, and revision lists are newest first.

const branchStateSchema = z.enum(["merged", "empty", "orphaned", "unmerged"]);
export type BranchState = z.infer<typeof branchStateSchema>;

const staleBranchSchema = z.object({
  path: z.string(),
  owner: z.string(),
  idleDays: z.number(),
  state: branchStateSchema,
  tickets: z.array(z.number()),
  /** Such as `dev/alice/r5_x`. */
  name: z.string(),
  /** How many of its parent's revisions it lacks. */
  behind: z.number(),
  liveChildren: z.number(),
  /** `null` if it has no tickets, or the tracker was not asked or could not say. */
  ticketsClosed: z.boolean().nullable(),
});
export type StaleBranch = z.infer<typeof staleBranchSchema>;

/** `stale` */
export const staleResultSchema = z.object({ branches: z.array(staleBranchSchema) });

/** `branch-list`. The fields of `stale` are there with `--verbose`. */
export const branchListResultSchema = z.object({
  branches: z.array(staleBranchSchema.partial().required({ path: true, owner: true })),
});

const mergeSchema = z.object({ revision: z.number(), source: z.string(), base: z.string().nullable() });
const commitSummarySchema = z.object({
  revision: z.number(),
  author: z.string(),
  date: z.number(),
  message: z.string(),
});
export type CommitSummary = z.infer<typeof commitSummarySchema>;

/** `branch-info` */
export const branchInfoResultSchema = z.object({
  createRevision: z.number(),
  parent: z.string().nullable(),
  lastMergeFromParent: mergeSchema.nullable(),
  lastMergeIntoParent: mergeSchema.nullable(),
  availableFromParent: z.array(z.number()),
  availableIntoParent: z.array(z.number()),
  /** With `--show-all --verbose`: what it takes to draw the branch. */
  graph: z
    .object({
      project: z.string(),
      path: z.string(),
      /** The branch's own, from its creation on. */
      commits: z.array(commitSummarySchema),
      /** The parent's, from the one that was copied on: the newest few thousand, with their messages' first lines. */
      parentCommits: z.array(commitSummarySchema),
      /** Not for a trunk or a tag, nor at a past revision. */
      standing: staleBranchSchema.optional(),
      children: z.array(z.object({ path: z.string(), createRevision: z.number(), from: z.number() })),
      /** Every recorded merge into or out of the branch. */
      merges: z.array(mergeSchema.extend({ target: z.string() })),
    })
    .optional(),
});

/** `branch-diff`, and `diff`. Files are relative to `base` and `head`, and are "" if those are themselves files. */
export const diffResultSchema = z.object({
  base: z.string(),
  head: z.string(),
  changes: z.array(fileChangeSchema),
  /** Which of the changes are folders. */
  folders: z.array(z.string()),
  /** The unified diff, unless `--summarize` or a link was asked for. */
  diff: z.string().optional(),
});

/** `list` */
export const listResultSchema = z.object({
  location: z.string(),
  entries: z.array(
    commitSummarySchema.extend({
      /** Relative to `location`. */
      path: z.string(),
      kind: z.enum(["file", "dir"]),
      size: z.number().optional(),
    }),
  ),
});

/** `cat`. A binary file has no text. */
export const catResultSchema = z.object({ location: z.string(), bytes: z.number(), text: z.string().nullable() });

/** `blame`. A line from before the range that was asked for has no revision. */
export const blameResultSchema = z.object({
  location: z.string(),
  lines: z.array(z.object({ revision: z.number().nullable(), author: z.string().nullable(), text: z.string() })),
  /** Those that the lines name, with their messages' first lines. */
  commits: z.array(commitSummarySchema),
});

/** `info` */
export const infoResultSchema = z.object({
  location: z.string(),
  url: z.string(),
  project: z.string(),
  kind: z.enum(["file", "dir"]),
  lastChanged: commitSummarySchema,
});

/** `log`. `changes` are there with `--verbose`. */
export const logResultSchema = z.object({
  entries: z.array(
    commitSummarySchema.extend({
      changes: z.array(fileChangeSchema.extend({ folder: z.boolean(), from: z.string().optional() })).optional(),
    }),
  ),
});

/** `conflicts`. Paths are relative to the branch. */
export const conflictsResultSchema = z.object({
  confirm: z.string(),
  source: z.string(),
  target: z.string(),
  conflicts: z.array(
    conflictSchema.extend({
      /** What each side did, in a sentence, or Subversion's account of a property. */
      description: z.string(),
      /** The new name, if `--accept rename` applies. */
      renamedTo: z.string().optional(),
      /** The three files' exact bytes in base64: only for a named path, and only if they are text and not too large. */
      files: z.object({ mine: z.string(), base: z.string(), theirs: z.string() }).optional(),
    }),
  ),
});

/** A commit as a long list shows it, with the first line of its message. */
export function commitHeadline({ revision, author, date, message }: Commit): CommitSummary {
  return { revision, author, date, message: firstLine(message) };
}

/** Whether the log says that a branch can go. Only its contents can say that it is safe to. */
export function looksPrunable({ state, liveChildren }: StaleBranch): boolean {
  return (state === "merged" || state === "empty") && liveChildren === 0;
}
