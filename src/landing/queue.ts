import { z } from "zod";
import { type Change, changeSchema } from "../changes/change.ts";

/** A branch that has a queue, or a freeze. */
const targetSchema = z.object({ project: z.string(), path: z.string() });
export type Target = z.infer<typeof targetSchema>;

export const freezeSchema = targetSchema.extend({ reason: z.string(), person: z.string(), since: z.number() });
export type Freeze = z.infer<typeof freezeSchema>;

/** What each step of a landing passes to the next. */
const progressSchema = z.object({
  /** It was prepared against the target as it then was, so a commit there starts another round. */
  begun: z.boolean().default(false),
  /** How many times the target has moved under it. */
  rounds: z.number().default(0),
  /** How many steps in a row have failed, as when the repository cannot be reached. */
  retries: z.number().default(0),
  /** Its lander was told that it lacks approval. */
  unapproved: z.boolean().default(false),
  /** It has posted the one comment that it may between `land` and its end. */
  interrupted: z.boolean().default(false),
  /** It came from a backup, so it may have landed since, or been cancelled. */
  restored: z.boolean().default(false),
});
export type Progress = z.infer<typeof progressSchema>;

/** A pending change in a queue. */
export const entrySchema = z.object({
  /** The pending change's id. */
  id: z.string(),
  target: targetSchema,
  /** The branch that it merges, if it is a merge. */
  source: z.object({ path: z.string(), revision: z.number() }).nullable(),
  person: z.string(),
  /** The job of its `land`. The id of each step starts with this, so the log shows whether any of them committed. */
  job: z.string(),
  /** The other jobs that began to commit the change. Each failed, but its commit may have landed. */
  triedBy: z.array(z.string()).default([]),
  progress: progressSchema.prefault({}),
});
export type Entry = z.infer<typeof entrySchema>;

/**
 * What an entry needs before its next step. With `checks` or `retry` it is active, and those behind it wait. With
 * `approval` or `unfreeze` it is on hold, and later entries can go first.
 */
export const needSchema = z.enum(["turn", "approval", "unfreeze", "checks", "retry"]);
export type Need = z.infer<typeof needSchema>;

export const listedEntrySchema = entrySchema.extend({
  needs: needSchema,
  state: z.enum(["waiting", "checking", "committing"]),
});
export type ListedEntry = z.infer<typeof listedEntrySchema>;

/** What a job asks of the queue. It is carried out in the transaction that ends the job. */
export const queueOrderSchema = z.discriminatedUnion("do", [
  z.object({ do: z.literal("freeze"), freeze: freezeSchema }),
  z.object({ do: z.literal("unfreeze"), target: targetSchema }),
  z.object({
    do: z.literal("join"),
    entry: entrySchema,
    /** What to call the target. Only the ledger knows the position, so it writes the answer's first line. */
    name: z.string(),
    /** A ticket for later replies, if `land` came through the API in that ticket's name. */
    ticket: z.string().optional(),
  }),
  z.object({ do: z.literal("leave"), id: z.string() }),
  /** A step that ends with no such order ends its entry. `change` is the pending change, merged again. */
  z.object({
    do: z.literal("wait"),
    needs: needSchema,
    seconds: z.number().optional(),
    progress: progressSchema,
    change: changeSchema.optional(),
  }),
]);
export type QueueOrder = z.infer<typeof queueOrderSchema>;

/** The name under which an entry subscribes to verdicts. */
export function subscriberOf(id: string): string {
  return `land:${id}`;
}

/** The entry's id in such a name. Any other subscriber's name matches no entry. */
export function entryOfSubscriber(asker: string): string {
  return asker.replace(/^land:/, "");
}

/** The conversation that a queued change moves to, once other work has been previewed in its own. */
export function conversationOf(id: string): string {
  return `queue:${id}`;
}

/** Whether a newer preview is another version of a queued change, and not some other work in the same conversation. */
export function isVersionOf(queued: Change, newer: Change): boolean {
  if (queued.kind !== "merge" || newer.kind !== "merge") return false;
  return (
    queued.project === newer.project &&
    queued.source.path === newer.source.path &&
    queued.target.path === newer.target.path
  );
}

const ORDINALS = ["First", "Second", "Third", "Fourth", "Fifth", "Sixth", "Seventh", "Eighth", "Ninth", "Tenth"];

export function describePosition(position: number): string {
  return ORDINALS[position - 1] ?? `Number ${position}`;
}
