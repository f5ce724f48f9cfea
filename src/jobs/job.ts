import { z } from "zod";
import { errorCodeSchema } from "../command-error.ts";
import { limits } from "../limits.ts";

export const jobErrorSchema = z.object({ code: errorCodeSchema, message: z.string() });

/** The body of an answer whose status is not 2xx. */
export const refusalSchema = z.object({ error: jobErrorSchema });

export const jobStatusSchema = z.enum(["queued", "running", "done", "failed"]);

/** A job as the API shows it. */
export const jobSchema = z.object({
  id: z.string(),
  status: jobStatusSchema,
  text: z.string().describe("The reply, as plain text. It is empty until the job ends."),
  result: z
    .record(z.string(), z.unknown())
    .optional()
    .describe("The answer as data. Its fields depend on the command."),
  error: jobErrorSchema.optional(),
});
export type Job = z.infer<typeof jobSchema>;

/** What the ledger records about a job and the console shows. */
export const jobFactsSchema = z.object({
  id: z.string(),
  status: jobStatusSchema,
  line: z.string(),
  service: z.string(),
  conversation: z.string().nullable(),
  progress: z.string().nullable(),
  errorCode: errorCodeSchema.nullable(),
  tries: z.number(),
  createdAt: z.number(),
  startedAt: z.number().nullable(),
  endedAt: z.number().nullable(),
});

export function hasEnded(job: Pick<Job, "status">): boolean {
  return job.status === "done" || job.status === "failed";
}

/** The body of `POST /api/commands`. */
export const commandBodySchema = z.object({
  text: z.string().describe("The command. It needs no prefix, and a fenced patch may follow it."),
  user: z.string().min(1).max(200).describe("The Subversion user id of the person to act as."),
  project: z.string().max(200).optional().describe("The project meant, where the command names none."),
  ticket: z
    .union([z.string().min(1).max(500), z.number().transform(String)])
    .optional()
    .describe("The conversation: a real ticket's name, or any other string. Without it, the person's own."),
  key: z.string().min(1).max(500).optional().describe("A request with a key that was used before gets the first job."),
});
export type CommandBody = z.infer<typeof commandBodySchema>;

export const waitSchema = z.coerce
  .number()
  .min(0)
  .default(0)
  .describe(`How many seconds to wait for the job to end. The wait is cut to ${limits.waitSeconds}.`);

/** The body of `POST /api/logins`. */
export const loginBodySchema = z.object({ user: z.string().min(1).max(200) });

export const loginLinkSchema = z.object({ url: z.string() });
