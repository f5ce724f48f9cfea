import { z } from "zod";
import { pendingSchema } from "../changes/pending.ts";
import { reviewFactSchema } from "../landing/reviews.ts";
import { checkRecordSchemas } from "./check-protocol.ts";
import { answerSchema } from "./completion.ts";
import { conversationStateSchema } from "./conversation.ts";
import { queueRecordSchemas } from "./queue-protocol.ts";

export const endedJobSchema = z.object({
  id: z.string(),
  submission: z.string(),
  conversation: z.string(),
  service: z.string(),
  sender: z.string(),
  line: z.string(),
  tries: z.number(),
  person: z.string().nullable(),
  projects: z.array(z.string()),
  createdAt: z.number(),
  startedAt: z.number().nullable(),
  endedAt: z.number(),
  answer: answerSchema,
});
export type EndedJob = z.infer<typeof endedJobSchema>;

/** One line of a backup. None is a command to run or a reply to post, so a restore repeats neither. */
const backupRecordSchema = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("salt"), salt: z.string() }),
  z.object({ kind: z.literal("job"), job: endedJobSchema }),
  z.object({ kind: z.literal("submission"), key: z.string(), jobs: z.array(z.string()) }),
  z.object({ kind: z.literal("conversation"), name: z.string(), state: conversationStateSchema }),
  z.object({ kind: z.literal("pending"), pending: pendingSchema }),
  z.object({ kind: z.literal("review"), fact: reviewFactSchema }),
  ...checkRecordSchemas,
  ...queueRecordSchemas,
]);
export type BackupRecord = z.infer<typeof backupRecordSchema>;

export const backupPageSchema = z.object({
  records: z.array(backupRecordSchema),
  next: z.string().nullable().describe("The `after` of the next page, or null on the last one."),
});
export type BackupPage = z.infer<typeof backupPageSchema>;

export const restoreBodySchema = backupPageSchema.pick({ records: true });
