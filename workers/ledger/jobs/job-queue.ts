import { z } from "zod";
import { type Intent, intentSchema } from "../../../src/changes/pending.ts";
import { overlap } from "../../../src/conventions/paths.ts";
import type { Completion } from "../../../src/jobs/completion.ts";
import { type JobRequest, requestSchema } from "../../../src/jobs/request.ts";
import type { Blobs } from "../storage/blobs.ts";
import type { Database } from "../storage/database.ts";

const heldJobSchema = z.object({ id: z.string(), conversation: z.string().nullable() });
export type HeldJob = z.infer<typeof heldJobSchema>;

const candidateSchema = heldJobSchema.extend({ tries: z.number(), skipped: z.coerce.boolean() });
const lapsedJobSchema = candidateSchema.pick({ id: true, tries: true });
const textSchema = z.string();
const timeSchema = z.number().nullable();

export interface LeasedJob extends z.infer<typeof candidateSchema> {
  lease: string;
  request: JobRequest;
  intent: Intent | undefined;
}

// A job waits for the earlier ones in its conversation. One that has twice lost its runner may be the cause, so such
// jobs run one at a time. That way it cannot use up another job's tries.
const RUNNABLE = `
  SELECT id, conversation, tries, EXISTS (
    SELECT 1 FROM jobs sibling INDEXED BY jobs_by_submission
    WHERE sibling.submission = job.submission AND sibling.status = 'failed' AND sibling.sequence < job.sequence
  ) AS skipped
  FROM jobs job
  WHERE status = 'queued'
    AND NOT EXISTS (
      SELECT 1 FROM jobs earlier INDEXED BY jobs_open
      WHERE earlier.conversation = job.conversation AND earlier.sequence < job.sequence AND earlier.ended_at IS NULL
    )
    AND (tries < 2 OR NOT EXISTS (SELECT 1 FROM jobs WHERE status = 'running' AND tries > 2))
  ORDER BY sequence LIMIT 1`;

/** A job's life: queued, leased, perhaps holding locks, and ended. */
export class JobQueue {
  readonly #database: Database;
  readonly #blobs: Blobs;

  constructor(database: Database, blobs: Blobs) {
    this.#database = database;
    this.#blobs = blobs;
  }

  /** `allowance` names the rate limit that the job counts against. */
  add(id: string, request: JobRequest, allowance: string | undefined): string {
    this.#database.run(
      `INSERT INTO jobs (id, submission, conversation, service, sender, allowance, line, created_at)
       VALUES (?, ?, ?, ?, ?, ?, ?, ?)`,
      id,
      request.key,
      request.conversation,
      request.sender.service,
      request.sender.name,
      allowance ?? null,
      request.line,
      Date.now(),
    );
    this.#blobs.put(`request:${id}`, request);
    return id;
  }

  /** Whether a job can be leased, or has a lease that has lapsed. */
  hasDue(): boolean {
    return this.#database.exists(RUNNABLE) || (this.nextDue() ?? Number.POSITIVE_INFINITY) <= Date.now();
  }

  leaseNext(runner: string, until: number): LeasedJob | undefined {
    const [job] = this.#database.rows(candidateSchema, RUNNABLE);
    if (!job) return undefined;
    const lease = crypto.randomUUID();
    this.#database.run(
      `UPDATE jobs SET status = 'running', tries = tries + 1, lease = ?, lease_until = ?, runner = ?,
         started_at = coalesce(started_at, ?)
       WHERE id = ?`,
      lease,
      until,
      runner,
      Date.now(),
      job.id,
    );
    return { ...job, tries: job.tries + 1, lease, request: this.requestOf(job.id), intent: this.intentOf(job.id) };
  }

  requestOf(id: string): JobRequest {
    return this.#blobs.require(requestSchema, `request:${id}`);
  }

  intentOf(id: string): Intent | undefined {
    return this.#blobs.get(intentSchema, `intent:${id}`);
  }

  /** The job that a lease holds, unless it has lapsed. */
  heldBy(lease: string): HeldJob | undefined {
    const query = "SELECT id, conversation FROM jobs WHERE lease = ? AND lease_until > ?";
    return this.#database.rows(heldJobSchema, query, lease, Date.now())[0];
  }

  renew(lease: string, until: number): boolean {
    const query = "UPDATE jobs SET lease_until = ? WHERE lease = ? AND lease_until > ? RETURNING 1";
    return this.#database.exists(query, until, lease, Date.now());
  }

  extendLeases(until: number): void {
    this.#database.run("UPDATE jobs SET lease_until = ? WHERE status = 'running'", until);
  }

  /** Queues again each job whose lease has lapsed. Its locks lapse with it. */
  requeueLapsed(): z.infer<typeof lapsedJobSchema>[] {
    return this.#requeue("lease_until <= ?", Date.now());
  }

  /**
   * A stopping runner may never have received its last lease, so that is released at once, and does not count as a try.
   */
  handBack(runner: string): void {
    for (const { id } of this.#requeue("runner = ?", runner)) {
      this.#database.run("UPDATE jobs SET tries = tries - 1 WHERE id = ?", id);
    }
  }

  /** When the next lease will lapse, unless it is renewed. */
  nextDue(): number | undefined {
    return this.#database.value(timeSchema, "SELECT min(lease_until) FROM jobs WHERE status = 'running'") ?? undefined;
  }

  setProgress(id: string, progress: string): void {
    this.#database.run("UPDATE jobs SET progress = ? WHERE id = ?", progress.slice(0, 500), id);
  }

  /** Locks every target or none, and stores what is about to be written. A lock covers the paths below it. */
  lock(id: string, targets: string[], intent: Intent): boolean {
    const held = this.#database.values(textSchema, "SELECT target FROM locks WHERE job != ?", id);
    if (held.some((other) => targets.some((target) => overlap(target, other)))) return false;
    this.#database.run("DELETE FROM locks WHERE job = ?", id);
    for (const target of targets) this.#database.run("INSERT INTO locks VALUES (?, ?)", target, id);
    this.#blobs.put(`intent:${id}`, intent);
    return true;
  }

  /** Gives the time at which the job was stored. */
  end(id: string, { answer, person, projects }: Completion): number {
    const createdAt = this.#database.value(
      timeSchema,
      `UPDATE jobs SET status = ?, error_code = ?, person = ?, projects = ?, ended_at = ?, lease = NULL, progress = NULL
       WHERE id = ? RETURNING created_at`,
      answer.error ? "failed" : "done",
      answer.error?.code ?? null,
      person ?? null,
      JSON.stringify(projects),
      Date.now(),
      id,
    );
    this.#database.run("DELETE FROM locks WHERE job = ?", id);
    this.#blobs.put(`answer:${id}`, answer);
    this.#blobs.delete(`intent:${id}`);
    // The request can hold a chat's response URL, which is a secret.
    this.#blobs.delete(`request:${id}`);
    return createdAt ?? Date.now();
  }

  #requeue(condition: string, value: string | number): z.infer<typeof lapsedJobSchema>[] {
    const jobs = this.#database.rows(
      lapsedJobSchema,
      `UPDATE jobs SET status = 'queued', lease = NULL, progress = NULL
       WHERE status = 'running' AND ${condition} RETURNING id, tries`,
      value,
    );
    for (const { id } of jobs) this.#database.run("DELETE FROM locks WHERE job = ?", id);
    return jobs;
  }
}
