import { z } from "zod";
import { shownSchema } from "../changes/pending.ts";
import { locationSchema } from "../conventions/paths.ts";
import { answerSchema } from "../jobs/completion.ts";
import { conversationStateSchema } from "../jobs/conversation.ts";
import { jobFactsSchema, jobStatusSchema } from "../jobs/job.ts";
import { pollerHealthSchema } from "../jobs/poller-health.ts";
import { runSchema } from "../landing/checks.ts";
import { roleSchema } from "../roles.ts";

// What the browser and the routes under /console say to each other.

export const sessionSchema = z.object({
  person: z.string(),
  /** The projects that the person may read. */
  projects: z.array(z.object({ name: z.string(), role: roleSchema })),
  conversation: conversationStateSchema.pick({ project: true, branch: true }),
});
export type Session = z.infer<typeof sessionSchema>;

export const jobOrderSchema = z.object({
  line: z.string(),
  attachment: z.string().optional(),
  project: z.string().max(200).optional(),
  shown: shownSchema.optional(),
});
export type JobOrder = z.infer<typeof jobOrderSchema>;

export const pendingSummarySchema = z.object({
  id: z.string(),
  job: z.string(),
  kind: z.string(),
  project: z.string(),
  targets: z.array(z.string()),
  /** What a merge takes in. */
  source: locationSchema.optional(),
  asOf: z.number(),
  conversation: z.string(),
  requester: z.string(),
  conflicts: z.number(),
});
export type PendingSummary = z.infer<typeof pendingSummarySchema>;

export const jobSummarySchema = jobFactsSchema.extend({
  /** The person, or else the account that the command came from. */
  asker: z.string(),
});
export type JobSummary = z.infer<typeof jobSummarySchema>;

export const jobDetailSchema = jobSummarySchema.extend({
  answer: answerSchema.optional(),
  /** The change that the answer shows, while it is still pending. */
  pending: pendingSummarySchema.optional(),
  deliveries: z.array(z.object({ destination: z.string(), status: z.string(), problem: z.string().nullable() })),
  runnerAlive: z.boolean(),
});
export type JobDetail = z.infer<typeof jobDetailSchema>;

/** Changes whenever there is something new to show about a job. A long poll names the last one that it saw. */
export function stageOf({ status, progress }: Pick<JobSummary, "status" | "progress">): string {
  return `${status}:${progress ?? ""}`;
}

export const jobFilterSchema = z.object({
  status: jobStatusSchema.optional(),
  search: z.string().max(200).optional(),
  /** An earlier page's `older`. */
  before: z.coerce.number().int().optional(),
});
export type JobFilter = z.infer<typeof jobFilterSchema>;

export const jobBoardSchema = z.object({
  jobs: z.array(jobSummarySchema),
  older: z.number().optional(),
  queued: z.number(),
  running: z.number(),
  runners: z.array(z.object({ id: z.string(), seenAt: z.number() })),
  pollers: z.array(pollerHealthSchema.omit({ projects: true })),
  /** The cause is left out, as it can name people and projects. */
  settingsRefused: z.boolean(),
});
export type JobBoard = z.infer<typeof jobBoardSchema>;

/** What `GET /console/runs/ID` gives. While the command runs, the output is what it has printed so far. */
export const runDetailSchema = runSchema.extend({
  output: z.string().optional(),
  /** The job that started it, which names the change. */
  job: z.string(),
});
export type RunDetail = z.infer<typeof runDetailSchema>;
