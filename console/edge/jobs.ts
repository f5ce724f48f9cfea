import type { z } from "zod";
import { type JobDetail, type JobOrder, jobDetailSchema, stageOf } from "../../src/console/protocol.ts";
import { withQuery } from "../../src/document/console-path.ts";
import type { Answer } from "../../src/jobs/completion.ts";
import { hasEnded } from "../../src/jobs/job.ts";
import { callEdge, Problem } from "./call-edge.ts";

export const NO_RUNNER = "No runner is connected, so nothing can reach Subversion. An administrator can start one.";

/** Queues a command in the person's own conversation. */
export function startCommand(order: JobOrder): Promise<JobDetail> {
  return callEdge(jobDetailSchema, "/commands", { body: order });
}

/** Reads a job. Given its `last` reading, it waits until there is news, or for a while. */
export function readJob(id: string, signal?: AbortSignal, last?: JobDetail): Promise<JobDetail> {
  const path = withQuery(`/jobs/${encodeURIComponent(id)}`, { seen: last && stageOf(last) });
  return callEdge(jobDetailSchema, path, { signal });
}

/** Called with the job's progress, or the reason why it is stuck, whenever that changes. */
export type OnProgress = (progress: string | undefined) => void;

/** Waits for a job's end. A failure is thrown. */
export async function answerOf(started: JobDetail, signal?: AbortSignal, onProgress?: OnProgress): Promise<Answer> {
  let job = started;
  while (!hasEnded(job)) {
    onProgress?.(job.runnerAlive ? (job.progress ?? undefined) : NO_RUNNER);
    job = await readJob(job.id, signal, job);
  }
  if (!job.answer) throw new Problem("The job's answer has been pruned.");
  if (job.answer.error) throw new Problem(job.answer.document, { code: job.answer.error.code });
  return job.answer;
}

/** Runs a command that only reads, outside any conversation. */
export async function view(order: JobOrder, signal: AbortSignal, onProgress?: OnProgress): Promise<Answer> {
  const job = await callEdge(jobDetailSchema, "/views", { body: order, signal });
  if (!job.runnerAlive && !hasEnded(job)) throw new Problem(NO_RUNNER);
  return answerOf(job, signal, onProgress);
}

export async function viewResult<Result>(
  schema: z.ZodType<Result>,
  order: JobOrder,
  signal: AbortSignal,
  onProgress?: OnProgress,
): Promise<Result> {
  return schema.parse((await view(order, signal, onProgress)).result);
}
