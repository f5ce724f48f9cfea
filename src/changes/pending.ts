import { z } from "zod";
import { changeSchema, type SvnChange } from "./change.ts";

/** A previewed change that waits for `confirm`. Any amendment makes a new one, with a new id. */
export const pendingSchema = z.object({
  id: z.string(),
  conversation: z.string(),
  requester: z.string(),
  /** The job that showed the preview. */
  job: z.string(),
  /** The key of the comment that asked for the preview, which may not also confirm it. */
  comment: z.string(),
  expiresAt: z.number(),
  change: changeSchema,
  /** Who made each manual edit, by its digest. Without it, the requester made them all. */
  makers: z.record(z.string(), z.string()).optional(),
  /** What a `message` rule's placeholders stand for. */
  about: z
    .object({ ticket: z.number().optional(), title: z.string(), author: z.string(), branch: z.string() })
    .optional(),
});
export type Pending = z.infer<typeof pendingSchema>;

/** The version of a change that a page shows. The queue merges a change again under the same id, as of a later revision. */
export const shownSchema = z.object({ id: z.string().max(200), asOf: z.number() });
export type Shown = z.infer<typeof shownSchema>;

/** As much of a pending change as the rules look at. */
export type Proposal = Pick<Pending, "id" | "conversation" | "requester" | "makers" | "about" | "change">;

/** Stored before a write begins, so that a retry repeats the very same commit or finds that it landed. */
export const intentSchema = z.object({
  change: changeSchema,
  pending: pendingSchema
    .pick({ id: true, conversation: true, job: true, requester: true, makers: true, about: true })
    .partial({ requester: true })
    .optional(),
  /** A maintainer's reason for skipping the rules. */
  override: z.string().optional(),
});
export type Intent = z.infer<typeof intentSchema>;

export function intentOf(pending: Proposal & Pick<Pending, "job">, override?: string): Intent {
  const { change, id, conversation, job, requester, makers, about } = pending;
  return { change, pending: { id, conversation, job, requester, makers, about }, override };
}

/** The pending change that an intent commits, if it commits one. An earlier release did not store its requester. */
export function proposalOf({ change, pending }: Intent, lander: string): Proposal | undefined {
  return pending && { ...pending, requester: pending.requester ?? lander, change };
}

/** An intent to commit to Subversion. */
export type SvnIntent = Intent & { change: SvnChange };
