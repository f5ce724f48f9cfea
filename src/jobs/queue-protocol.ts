import { z } from "zod";
import { entrySchema, freezeSchema, listedEntrySchema } from "../landing/queue.ts";
import { addressSchema } from "./conversation.ts";
import { senderSchema } from "./request.ts";

/** An entry, with where its `land` came from. Each step runs as that sender, and answers there. */
export const storedEntrySchema = entrySchema.extend({
  sender: senderSchema,
  conversation: z.string(),
  replyTo: z.array(addressSchema),
});
export type StoredEntry = z.infer<typeof storedEntrySchema>;

/** What a runner reads of the queue. It changes the queue only by ending a job. */
export const queueCalls = {
  listFreezes: { input: z.object({}), output: z.array(freezeSchema) },
  /** In the order in which they joined. */
  listEntries: { input: z.object({ project: z.string() }), output: z.array(listedEntrySchema) },
} as const;

/** The queue's lines in a backup. */
export const queueRecordSchemas = [
  z.object({ kind: z.literal("freeze"), freeze: freezeSchema }),
  z.object({ kind: z.literal("queue-entry"), entry: storedEntrySchema }),
] as const;
export type QueueRecord = z.infer<(typeof queueRecordSchemas)[number]>;
