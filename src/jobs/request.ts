import { z } from "zod";
import { shownSchema } from "../changes/pending.ts";
import type { TypedCommand } from "../comments/typed-command.ts";
import { entrySchema } from "../landing/queue.ts";
import { addressSchema } from "./conversation.ts";

export const senderSchema = z.object({
  /** A service's name, or `api`, `console` or `schedule`, where `name` is already a Subversion user id. */
  service: z.string(),
  name: z.string(),
  /** The account's stable id, where the service has one. */
  id: z.string().optional(),
  /** Why the name proves nothing. Such a sender is never taken for a known person. */
  doubt: z.string().optional(),
});
export type Sender = z.infer<typeof senderSchema>;

const originSchema = z.object({
  /** Names the comment or chat invocation, so that a second delivery of it runs nothing. */
  key: z.string(),
  sender: senderSchema,
  /** `null` for the console's browsing, which is unordered and remembers nothing. */
  conversation: z.string().nullable(),
  project: z.string().optional(),
  replyTo: z.array(addressSchema),
  /** Why it must not run, whoever sent it. This is its whole answer. */
  refusal: z.string().optional(),
  /** From a page's button, which may act on no other version of that change. */
  shown: shownSchema.optional(),
});

const typedCommandSchema = z.object({
  line: z.string(),
  attachment: z.string().optional(),
}) satisfies z.ZodType<TypedCommand>;

/** One comment or message, as an adapter hands it to the ledger. Each of its commands becomes a job. */
export const submissionSchema = originSchema.extend({ commands: z.array(typedCommandSchema) });
export type Submission = z.infer<typeof submissionSchema>;

/** One command, and where it came from. */
export const requestSchema = originSchema.extend({
  ...typedCommandSchema.shape,
  /** Marks the job that reports on a `try`, once the verdicts on what was pending in that conversation are in. */
  verdictsOf: z.object({ candidate: z.string(), conversation: z.string() }).optional(),
  /** Marks a job that the queue made, to take this entry further. */
  step: entrySchema.optional(),
});
export type JobRequest = z.infer<typeof requestSchema>;
