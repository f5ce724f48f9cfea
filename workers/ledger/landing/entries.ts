import { z } from "zod";
import { type StoredEntry, storedEntrySchema } from "../../../src/jobs/queue-protocol.ts";
import { type ListedEntry, listedEntrySchema, type Need, needSchema } from "../../../src/landing/queue.ts";
import { type Database, jsonColumn } from "../storage/database.ts";

const entryColumn = jsonColumn(storedEntrySchema);
const rowSchema = z.object({ entry: entryColumn, needs: needSchema, state: listedEntrySchema.shape.state });

const countsSchema = z.object({ entries: z.number(), unapproved: z.number() });
export type EntryCounts = z.infer<typeof countsSchema>;

/** With its job's id, this makes a step's key. */
export const STEP_KEY = "queue:";

const ACTIVE = "(step IS NOT NULL OR needs IN ('checks', 'retry'))";

// In each queue: the active entry, if it is due. With no active entry and no freeze, the first that is due.
const NEXT = `
  SELECT entry, min(sequence) FROM landings landing
  WHERE step IS NULL AND due_at <= ? AND (
    ${ACTIVE} OR (project, target) NOT IN (
      SELECT project, target FROM landings WHERE ${ACTIVE} UNION SELECT project, path FROM freezes
    )
  )
  GROUP BY project, target`;

// An entry that was woken after its last step may have been approved since, so it does not count as unapproved.
const UNAPPROVED = "(needs = 'approval' AND due_at > 0)";

const LISTED = `
  SELECT entry, iif(needs = 'approval' AND NOT ${UNAPPROVED}, 'turn', needs) AS needs, CASE
    WHEN EXISTS (SELECT 1 FROM locks WHERE job = step) THEN 'committing'
    WHEN needs = 'checks' THEN 'checking'
    ELSE 'waiting'
  END AS state
  FROM landings WHERE project = ? ORDER BY sequence`;

/** The rows of every queue. `step` is the job that is working on an entry, and `due_at` is when it wants its next. */
export class Entries {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  find(id: string): StoredEntry | undefined {
    return this.#database.value(entryColumn, "SELECT entry FROM landings WHERE id = ?", id);
  }

  withStep(job: string): StoredEntry | undefined {
    return this.#database.value(entryColumn, "SELECT entry FROM landings WHERE step = ?", job);
  }

  /** Whether a job is a step of an entry that has since left its queue. */
  isOrphan(job: string): boolean {
    const query = `SELECT 1 FROM jobs WHERE id = ?1 AND submission = ?2
                   AND NOT EXISTS (SELECT 1 FROM landings WHERE step = ?1)`;
    return this.#database.exists(query, job, STEP_KEY + job);
  }

  /** The entry that joined next after a place, and its own place. */
  after(place: number): { sequence: number; entry: StoredEntry } | undefined {
    const query = "SELECT sequence, entry FROM landings WHERE sequence > ? ORDER BY sequence LIMIT 1";
    return this.#database.rows(z.object({ sequence: z.number(), entry: entryColumn }), query, place)[0];
  }

  list(project: string): ListedEntry[] {
    return this.#database
      .rows(rowSchema, LISTED, project)
      .map(({ entry, ...status }) => listedEntrySchema.parse({ ...entry, ...status }));
  }

  count(): EntryCounts {
    const query = "SELECT count(*) AS entries, total(needs = 'approval') AS unapproved FROM landings";
    return this.#database.rows(countsSchema, query)[0] ?? { entries: 0, unapproved: 0 };
  }

  /** Gives its position, from 1. One that is there already keeps its place. */
  add(entry: StoredEntry): number {
    const { id, target } = entry;
    const insert = "INSERT OR IGNORE INTO landings (id, project, target, entry) VALUES (?, ?, ?, ?)";
    this.#database.run(insert, id, target.project, target.path, JSON.stringify(entry));
    const ahead = `SELECT count(*) FROM landings WHERE project = ? AND target = ?
                   AND sequence <= (SELECT sequence FROM landings WHERE id = ?)`;
    return this.#database.value(z.number(), ahead, target.project, target.path, id) ?? 1;
  }

  revise(entry: StoredEntry): void {
    this.#database.run("UPDATE landings SET entry = ? WHERE id = ?", JSON.stringify(entry), entry.id);
  }

  remove(id: string): void {
    this.#database.run("DELETE FROM landings WHERE id = ?", id);
  }

  due(now: number): StoredEntry[] {
    return this.#database.values(entryColumn, NEXT, now);
  }

  beginStep(id: string, job: string, nextDue: number): void {
    this.#database.run("UPDATE landings SET step = ?, due_at = ? WHERE id = ?", job, nextDue, id);
  }

  /** If it was woken while the step ran, it stays due: the step may have looked too early. */
  endStep(entry: StoredEntry, needs: Need, dueAt: number): void {
    const update = "UPDATE landings SET step = NULL, entry = ?, needs = ?, due_at = min(due_at, ?) WHERE id = ?";
    this.#database.run(update, JSON.stringify(entry), needs, dueAt, entry.id);
  }

  /** Makes one entry due, or all of them. */
  wake(id?: string): void {
    this.#database.run("UPDATE landings SET due_at = 0 WHERE ?1 IS NULL OR id = ?1", id ?? null);
  }

  /** Those whose pending change will soon expire, though only the queue keeps them waiting. */
  expiringBy(time: number): string[] {
    const query = `SELECT id FROM landings JOIN pending USING (id) WHERE NOT ${UNAPPROVED} AND expires_at < ?`;
    return this.#database.values(z.string(), query, time);
  }
}
