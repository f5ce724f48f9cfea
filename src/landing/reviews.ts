import { z } from "zod";
import { locationSchema } from "../conventions/paths.ts";
import { spanSchema } from "./spans.ts";

/** What is reviewed: one life of a branch, or one pending change. */
const subject = z.string();

const approvalSchema = z.object({
  kind: z.literal("approval"),
  subject,
  user: z.string(),
  revision: z.number(),
  /** Tells that revision from another of the same number, in a repository that was restored. */
  stamp: z.number(),
  /** For a branch: where it was to land, and what it was compared with. Between them they fix what was read. */
  against: z.object({ target: locationSchema, base: locationSchema }).optional(),
});
export type Approval = z.infer<typeof approvalSchema>;

/**
 * Who wrote one of the bot's commits to a branch, where the log does not show it. A clean merge from the parent has no
 * author. A revision property could record this too, but anyone can set one.
 */
const creditSchema = z.object({
  kind: z.literal("credit"),
  subject,
  revision: z.number(),
  job: z.string(),
  authors: z.array(z.string()),
  /** What it brought in from elsewhere, which is still its own authors' work. */
  spans: z.array(spanSchema).default([]),
  /** It is a whole merge, with no conflict and no edit. */
  clean: z.boolean().default(false),
});
export type Credit = z.infer<typeof creditSchema>;

/** What the ledger knows of a review. */
export const reviewFactSchema = z.discriminatedUnion("kind", [approvalSchema, creditSchema]);
export type ReviewFact = z.infer<typeof reviewFactSchema>;

export const reviewEventSchema = z.discriminatedUnion("kind", [
  ...reviewFactSchema.options,
  z.object({ kind: z.literal("withdrawal"), subject, user: z.string() }),
]);
export type ReviewEvent = z.infer<typeof reviewEventSchema>;
