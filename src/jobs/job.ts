import { z } from "zod";
import { errorCodeSchema } from "../command-error.ts";

export const jobErrorSchema = z.object({ code: errorCodeSchema, message: z.string() });

export const jobStatusSchema = z.enum(["queued", "running", "done", "failed"]);

/** A job as the API shows it. */
export const jobSchema = z.object({
  id: z.string(),
  status: jobStatusSchema,
  /** The reply, as plain text. It is empty until the job ends. */
  text: z.string(),
  result: z.record(z.string(), z.unknown()).optional(),
  error: jobErrorSchema.optional(),
});
export type Job = z.infer<typeof jobSchema>;

export function hasEnded(job: Pick<Job, "status">): boolean {
  return job.status === "done" || job.status === "failed";
}

/** The body of `POST /api/commands`. */
export const commandBodySchema = z.object({
  text: z.string(),
  user: z.string().min(1).max(200),
  project: z.string().max(200).optional(),
  ticket: z.union([z.string().min(1).max(500), z.number().transform(String)]).optional(),
  key: z.string().min(1).max(500).optional(),
});
export type CommandBody = z.infer<typeof commandBodySchema>;
