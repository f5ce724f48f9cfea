import { z } from "zod";
import { fileChangeSchema } from "../changes/change.ts";
import { acceptSchema, conflictSchema, droppedWorkSchema } from "../changes/merge.ts";
import { runSchema } from "../landing/checks.ts";
import { listedEntrySchema } from "../landing/queue.ts";

export const actionSchema = z.enum([
  "amend",
  "update",
  "approve",
  "unapprove",
  "try",
  "land",
  "leave",
  "confirm",
  "drop",
]);
export type Action = z.infer<typeof actionSchema>;

/** Everything about a pending change except its diff. `status --verbose` gives it as `sheet`. */
const changeDetailsSchema = z.object({
  /** The person's own words, and the log message that holds them. */
  message: z.string(),
  logMessage: z.string(),
  /** The newest of the revisions that it merges, and how many there are. */
  revisions: z.array(z.object({ revision: z.number(), author: z.string(), subject: z.string() })),
  revisionCount: z.number(),
  resolutions: z.array(z.object({ path: z.string(), accept: acceptSchema, editor: z.string().optional() })),
  additions: z.array(z.object({ path: z.string(), check: z.string() })),
  skipped: z.array(z.string()),
  /** Left out if no rule asks for approval, and nobody has given any. */
  approvals: z.array(z.object({ user: z.string(), revision: z.number(), current: z.boolean() })).optional(),
  checks: z.array(z.object({ name: z.string(), run: runSchema.optional() })),
  missing: z.array(z.object({ kind: z.enum(["approval", "check", "freeze"]), sentence: z.string() })),
  queued: listedEntrySchema.pick({ person: true, state: true }).extend({ position: z.number() }).optional(),
  /** What the person who asked may do about it now. */
  may: z.array(actionSchema),
});
export type ChangeDetails = z.infer<typeof changeDetailsSchema>;

/** The result of `status --id ID --verbose`. */
export const verboseStatusSchema = z.object({
  sheet: changeDetailsSchema,
  changes: z.array(fileChangeSchema),
  conflicts: z.array(conflictSchema).default([]),
  dropped: z.array(droppedWorkSchema).default([]),
  locks: z.array(z.object({ path: z.string(), owner: z.string() })).default([]),
  outOfDate: z.boolean(),
});
export type VerboseStatus = z.infer<typeof verboseStatusSchema>;
