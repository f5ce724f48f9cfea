import { z } from "zod";
import { changeSchema } from "./change.ts";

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
});
export type Pending = z.infer<typeof pendingSchema>;

/** Stored before a write begins, so that a retry repeats the very same commit or finds that it landed. */
export const intentSchema = z.object({
  change: changeSchema,
  pending: pendingSchema.pick({ id: true, conversation: true, job: true }).optional(),
});
export type Intent = z.infer<typeof intentSchema>;
