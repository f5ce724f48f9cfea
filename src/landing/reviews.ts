import { z } from "zod";

/** What is reviewed: one life of a branch, or one pending change. */
const subject = z.string();

const approvalSchema = z.object({
  kind: z.literal("approval"),
  subject,
  user: z.string(),
  revision: z.number(),
  /** Tells that revision from another of the same number, in a repository that was restored. */
  stamp: z.number(),
});
export type Approval = z.infer<typeof approvalSchema>;

/**
 * Whose work one of the bot's commits to a branch is, where that is not the person who confirmed it. A merge from the
 * parent with no conflict and no edit is nobody's. A revision property could say this too, but anyone can set one.
 */
const creditSchema = z.object({
  kind: z.literal("credit"),
  subject,
  revision: z.number(),
  job: z.string(),
  authors: z.array(z.string()),
});

/** What the ledger knows of a review. */
export const reviewFactSchema = z.discriminatedUnion("kind", [approvalSchema, creditSchema]);
export type ReviewFact = z.infer<typeof reviewFactSchema>;

export const reviewEventSchema = z.discriminatedUnion("kind", [
  ...reviewFactSchema.options,
  z.object({ kind: z.literal("withdrawal"), subject, user: z.string() }),
]);
export type ReviewEvent = z.infer<typeof reviewEventSchema>;
