import { z } from "zod";
import { pendingSchema } from "../changes/pending.ts";
import type { CommandError } from "../command-error.ts";
import { code, documentSchema, type Line, line, next } from "../document/document.ts";
import { queueOrderSchema } from "../landing/queue.ts";
import { reviewEventSchema } from "../landing/reviews.ts";
import { addressSchema, conversationStateSchema } from "./conversation.ts";
import { jobErrorSchema } from "./job.ts";

/** What a job said. It is stored with the job. */
export const answerSchema = z.object({
  document: documentSchema,
  result: z.record(z.string(), z.unknown()).optional(),
  error: jobErrorSchema.optional(),
});
export type Answer = z.infer<typeof answerSchema>;

export function failureAnswer(error: CommandError): Answer {
  return { document: error.document, error: { code: error.code, message: error.message } };
}

export const replySchema = z.object({
  to: addressSchema,
  /** In chat, whether the whole channel sees it. */
  audience: z.enum(["sender", "everyone"]),
  /** Sent in place of the job's own answer, and forgotten once it is posted. */
  document: documentSchema.optional(),
  /** The job whose preview this reply makes obsolete. */
  supersedes: z.string().optional(),
});
export type Reply = z.infer<typeof replySchema>;

/** Everything that the end of a job changes. The ledger stores all of it, or none. */
export const completionSchema = z.object({
  answer: answerSchema,
  /** The person's Subversion user id, if they are known. */
  person: z.string().optional(),
  /** The projects that the answer may reveal. Only people who can read them all are shown the job. */
  projects: z.array(z.string()),
  state: conversationStateSchema.optional(),
  /** The id of a pending change to remove. If it has already gone, the completion is refused. */
  dropPending: z.string().optional(),
  putPending: pendingSchema.optional(),
  reviews: z.array(reviewEventSchema).optional(),
  queue: queueOrderSchema.optional(),
  replies: z.array(replySchema),
});
export type Completion = z.infer<typeof completionSchema>;

/** What to tell a person when the bot cannot say whether a job committed. */
export function howToFindCommit(job: string): Line {
  return line`If a commit landed, its revision has ${code(`fcm-bot:job = ${job}`)}.`;
}

export const CHECK_THE_LOG = next("Check before you try again", "log --limit 5");
