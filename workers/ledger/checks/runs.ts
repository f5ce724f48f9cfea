import { z } from "zod";
import { type Artifact, artifactSchema } from "../../../src/changes/artifacts.ts";
import { type StoredRun, storedRunSchema } from "../../../src/jobs/check-protocol.ts";
import { type BuildSpec, buildSpecSchema } from "../../../src/landing/checks.ts";
import type { Blobs } from "../storage/blobs.ts";
import { type Database, jsonColumn } from "../storage/database.ts";

const namesSchema = jsonColumn(z.array(z.string()));
const rowSchema = storedRunSchema.extend({
  projects: namesSchema,
  offered: namesSchema,
  lease: z.string().nullable(),
  leaseUntil: z.number().nullable(),
});
export type RunRow = z.infer<typeof rowSchema>;

const FIELDS = rowSchema.keyof().options;
const columnOf = (field: string): string => field.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
const SELECT = `SELECT ${FIELDS.map((field) => `${columnOf(field)} AS ${field}`).join(", ")} FROM runs`;

/** The table of runs, with each one's output and artifacts, and each candidate's build spec. */
export class Runs {
  readonly #database: Database;
  readonly #blobs: Blobs;

  constructor(database: Database, blobs: Blobs) {
    this.#database = database;
    this.#blobs = blobs;
  }

  find(id: string): RunRow | undefined {
    return this.#where("id = ?", id)[0];
  }

  after(id: string): RunRow | undefined {
    return this.#where("id > ? ORDER BY id LIMIT 1", id)[0];
  }

  heldBy(lease: string): RunRow | undefined {
    return this.#where("lease = ? AND lease_until > ?", lease, Date.now())[0];
  }

  /** The run that counts for each check of a candidate. */
  newestOf(candidate: string): RunRow[] {
    const all = this.#where("candidate = ? ORDER BY asked_at, sequence", candidate);
    return [...new Map(all.map((run) => [run.name, run])).values()];
  }

  nextWaiting(name: string): RunRow | undefined {
    return this.#where(
      "ended_at IS NULL AND state = 'waiting' AND name = ? ORDER BY asked_at, sequence LIMIT 1",
      name,
    )[0];
  }

  undecided(): RunRow[] {
    return this.#where("ended_at IS NULL");
  }

  /** Those whose time is up, or whose checker has gone silent. */
  overdue(now: number): RunRow[] {
    return [
      ...this.#where("ended_at IS NULL AND lease IS NULL AND due_at <= ?", now),
      ...this.#where("lease IS NOT NULL AND min(lease_until, due_at) <= ?", now),
    ];
  }

  add(run: StoredRun): void {
    const row: RunRow = { ...run, lease: null, leaseUntil: null };
    const query = `INSERT INTO runs (${FIELDS.map(columnOf).join(", ")}) VALUES (${FIELDS.map(() => "?").join(", ")})`;
    this.#database.run(query, ...FIELDS.map((field) => toColumn(row[field])));
  }

  update(id: string, fields: Partial<RunRow>): void {
    const entries = Object.entries(fields);
    const query = `UPDATE runs SET ${entries.map(([field]) => `${columnOf(field)} = ?`).join(", ")} WHERE id = ?`;
    this.#database.run(query, ...entries.map(([, value]) => toColumn(value)), id);
  }

  extendLeases(until: number): void {
    this.#database.run("UPDATE runs SET lease_until = ? WHERE lease IS NOT NULL", until);
  }

  blueprint(candidate: string): BuildSpec | undefined {
    return this.#blobs.get(buildSpecSchema.optional().catch(undefined), `blueprint:${candidate}`);
  }

  putBlueprint(blueprint: BuildSpec): void {
    this.#blobs.put(`blueprint:${blueprint.id}`, blueprint);
  }

  dropBlueprint(candidate: string): void {
    this.#blobs.delete(`blueprint:${candidate}`);
  }

  output(id: string): string | undefined {
    return this.#blobs.get(z.string(), `output:${id}`);
  }

  putOutput(id: string, output: string): void {
    this.#blobs.put(`output:${id}`, output);
  }

  dropOutput(id: string): void {
    this.#blobs.delete(`output:${id}`);
  }

  offer(id: string): Artifact[] | undefined {
    return this.#blobs.get(z.array(artifactSchema), `offer:${id}`);
  }

  putOffer(id: string, offer: Artifact[]): void {
    this.#blobs.put(`offer:${id}`, offer);
    this.update(id, { offered: offer.map(({ path }) => path) });
  }

  drop(id: string): void {
    this.#delete("id = ?", id);
  }

  /** Drops a candidate's runs that no checker has. */
  dropWaiting(candidate: string): void {
    this.#delete("candidate = ? AND state = 'waiting'", candidate);
  }

  /** A candidate's runs go together, so that an older verdict never counts again. */
  prune(before: number): void {
    const old = `SELECT candidate FROM runs old WHERE ended_at < ?1 AND NOT EXISTS (
      SELECT 1 FROM runs WHERE candidate = old.candidate AND (ended_at IS NULL OR ended_at >= ?1)) LIMIT 200`;
    this.#delete(`candidate IN (${old})`, before);
  }

  #delete(condition: string, value: string | number): void {
    for (const id of this.#database.values(z.string(), `DELETE FROM runs WHERE ${condition} RETURNING id`, value)) {
      this.dropOutput(id);
      this.#blobs.delete(`offer:${id}`);
    }
  }

  #where(condition: string, ...values: (string | number)[]): RunRow[] {
    return this.#database.rows(rowSchema, `${SELECT} WHERE ${condition}`, ...values);
  }
}

function toColumn(value: RunRow[keyof RunRow]): string | number | null {
  if (Array.isArray(value)) return JSON.stringify(value);
  return typeof value === "boolean" ? Number(value) : value;
}
