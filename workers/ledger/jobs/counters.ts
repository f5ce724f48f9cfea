import { z } from "zod";
import { SECOND } from "../../../src/time.ts";
import type { Database } from "../storage/database.ts";

/** The upper bounds, in seconds, of the latency histogram's buckets. */
export const LATENCY_BUCKETS = [0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 1800];

const counterNameSchema = z.enum(["jobs", "latency", "latencySum", "lapses", "replies", "verdicts"]);
export type CounterName = z.infer<typeof counterNameSchema>;

const counterSchema = z.object({ name: counterNameSchema, label: z.string(), value: z.number() });
const backlogSchema = z.object({
  queued: z.number(),
  running: z.number(),
  oldestJobAt: z.number().nullable(),
  replies: z.number(),
  oldestReplyAt: z.number().nullable(),
});

export interface Statistics {
  backlog: z.infer<typeof backlogSchema>;
  counters: z.infer<typeof counterSchema>[];
}

const BACKLOG = `
  SELECT * FROM
    (SELECT count(*) AS queued, min(created_at) AS oldestJobAt FROM jobs WHERE status = 'queued'),
    (SELECT count(*) AS running FROM jobs WHERE status = 'running'),
    (SELECT count(*) AS replies, min(created_at) AS oldestReplyAt FROM replies WHERE status = 'waiting')`;

/** Running totals for `/metrics`. They are kept apart from the jobs, so that pruning never lowers one. */
export class Counters {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  add(name: CounterName, label = "", amount = 1): void {
    const query = "INSERT INTO tallies VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET value = value + ?3";
    this.#database.run(query, name, label, amount);
  }

  countJob(outcome: string, milliseconds: number): void {
    const seconds = milliseconds / SECOND;
    this.add("jobs", outcome);
    this.add("latency", String(LATENCY_BUCKETS.find((bound) => seconds <= bound) ?? Number.POSITIVE_INFINITY));
    this.add("latencySum", "", seconds);
  }

  read(): Statistics {
    return {
      backlog: backlogSchema.parse(this.#database.rows(backlogSchema, BACKLOG)[0]),
      counters: this.#database.rows(counterSchema, "SELECT name, label, value FROM tallies"),
    };
  }
}
