import { z } from "zod";
import { documentSchema } from "../document/document.ts";
import { runSchema } from "../landing/checks.ts";
import { freezeSchema, listedEntrySchema } from "../landing/queue.ts";
import { pendingSummarySchema } from "./protocol.ts";

/** How one version of a pending change ended. Only `reworded` and `amended` have a successor. */
export const endedVersionSchema = z.object({
  change: pendingSummarySchema,
  end: z.enum(["reworded", "amended", "replaced", "committed", "pushed", "dropped", "closed"]),
  successor: z.string().optional(),
  revision: z.number().optional(),
  /** Who ended it, by which job, and when. */
  person: z.string(),
  job: z.string(),
  at: z.number(),
});
export type EndedVersion = z.infer<typeof endedVersionSchema>;

/** What `GET /console/pending/ID` gives, for the id of any version of a change. */
export const changeVersionsSchema = z.object({
  /** The id of its first version. */
  lineage: z.string(),
  /** The latest versions that have ended, newest first. */
  fates: z.array(endedVersionSchema),
  pending: pendingSummarySchema.optional(),
  /** Changes whenever the change's approvals, freezes or target may have. */
  stamp: z.number(),
});
export type ChangeVersions = z.infer<typeof changeVersionsSchema>;

const queuedSchema = listedEntrySchema.pick({ id: true, person: true, needs: true, state: true }).extend({
  /** Left out, with the runs and the reply, if it involves a project that the viewer may not read. */
  change: pendingSummarySchema.optional(),
  runs: z.array(runSchema.pick({ id: true, name: true, state: true, checkerAlive: true })),
  /** The reply of its last step, if that put it on hold or has to be retried. */
  said: documentSchema.optional(),
});
export type Queued = z.infer<typeof queuedSchema>;

/** Its reason may name a hidden path, which only a runner can withhold, so the page asks one for that. */
const listedFreezeSchema = freezeSchema.pick({ person: true, since: true });

/** What `GET /console/queues/PROJECT` gives: each branch of a project that has entries or a freeze. */
export const queueBoardSchema = z.object({
  queues: z.array(
    z.object({ path: z.string(), freeze: listedFreezeSchema.optional(), entries: z.array(queuedSchema) }),
  ),
  landed: z.array(endedVersionSchema),
});
export type QueueBoard = z.infer<typeof queueBoardSchema>;
