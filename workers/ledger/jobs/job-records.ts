import { z } from "zod";
import { renderPlainText } from "../../../src/document/plain-text.ts";
import { type Answer, answerSchema } from "../../../src/jobs/completion.ts";
import { type Job, jobFactsSchema } from "../../../src/jobs/job.ts";
import { DAY, HOUR } from "../../../src/time.ts";
import type { Blobs } from "../storage/blobs.ts";
import { type Database, jsonColumn } from "../storage/database.ts";

const jobRecordSchema = jobFactsSchema.extend({
  sequence: z.number(),
  sender: z.string(),
  person: z.string().nullable(),
  projects: jsonColumn(z.array(z.string())),
});
/** Who asked for what, where, and how it went. */
export type JobRecord = z.infer<typeof jobRecordSchema>;

const RECORDS = `
  SELECT id, sequence, status, line, service, sender, person, conversation, projects, progress, tries,
    error_code AS errorCode, created_at AS createdAt, started_at AS startedAt, ended_at AS endedAt
  FROM jobs`;

/** Reads stored jobs, and prunes old ones. */
export class JobRecords {
  readonly #database: Database;
  readonly #blobs: Blobs;

  constructor(database: Database, blobs: Blobs) {
    this.#database = database;
    this.#blobs = blobs;
  }

  find(id: string): JobRecord | undefined {
    return this.#database.rows(jobRecordSchema, `${RECORDS} WHERE id = ?`, id)[0];
  }

  answer(id: string): Answer | undefined {
    return this.#blobs.get(answerSchema, `answer:${id}`);
  }

  /** The limit that a submission was refused for, given its jobs. No runner has tried such a job. */
  refusalOf([id = ""]: readonly string[]): string | undefined {
    const error = this.find(id)?.tries === 0 ? this.answer(id)?.error : undefined;
    return error?.code === "limit" ? error.message.replace(/^Nothing was run\. /, "") : undefined;
  }

  /** The job as the API shows it. */
  publicJob({ id, status }: JobRecord): Job {
    const answer = this.answer(id);
    return { id, status, text: renderPlainText(answer?.document ?? []), result: answer?.result, error: answer?.error };
  }

  /** Jobs with a sequence number below `before`, newest first. The console's browsing is left out. */
  page(before: number, most: number): JobRecord[] {
    const query = `${RECORDS} WHERE conversation IS NOT NULL AND sequence < ? ORDER BY sequence DESC LIMIT ?`;
    return this.#database.rows(jobRecordSchema, query, before, most);
  }

  /** A conversation's latest jobs, newest first. */
  latestIn(conversation: string, most: number): JobRecord[] {
    const query = `${RECORDS} WHERE conversation = ? ORDER BY sequence DESC LIMIT ?`;
    return this.#database.rows(jobRecordSchema, query, conversation, most);
  }

  /** When a command last ended in a project, if one has since a time. */
  lastEndIn(project: string, since: number): number | undefined {
    const query =
      "SELECT max(ended_at) FROM jobs WHERE ended_at > ? AND conversation IS NOT NULL AND instr(projects, ?)";
    return this.#database.value(z.number().nullable(), query, since, JSON.stringify(project)) ?? undefined;
  }

  /** The last step of a landing that has ended. The id of each starts with that of its `land`. */
  lastStepAfter(land: string): JobRecord | undefined {
    const query = `${RECORDS} WHERE id > ?1 AND id < ?1 || '~' AND endedAt ORDER BY +sequence DESC LIMIT 1`;
    return this.#database.rows(jobRecordSchema, query, land)[0];
  }

  /** Whether a command has ever been taken. */
  hasAny(): boolean {
    return this.#database.exists("SELECT 1 FROM submissions LIMIT 1");
  }

  countWith(status: "queued" | "running"): number {
    return this.#database.value(z.number(), "SELECT count(*) FROM jobs WHERE status = ?", status) ?? 0;
  }

  /** Their keys stay in `submissions`, so a pruned job still never runs twice. */
  prune(now: number, days: number): void {
    const pruned = this.#database.values(
      z.string(),
      `DELETE FROM jobs WHERE sequence IN (
         SELECT sequence FROM jobs WHERE ended_at < ?1
           AND NOT EXISTS (SELECT 1 FROM replies WHERE job = jobs.id AND status = 'waiting')
         UNION ALL
         SELECT sequence FROM jobs WHERE ended_at BETWEEN ?2 AND ?3 AND conversation IS NULL
         LIMIT 2000
       ) RETURNING id`,
      now - days * DAY,
      now - DAY,
      now - HOUR,
    );
    for (const id of pruned) {
      this.#blobs.delete(`answer:${id}`);
      this.#database.run("DELETE FROM replies WHERE job = ?", id);
    }
  }
}
