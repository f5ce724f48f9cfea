import { z } from "zod";
import type { Pending } from "../../../src/changes/pending.ts";
import { type EndedVersion, endedVersionSchema } from "../../../src/console/change-versions.ts";
import type { Completion } from "../../../src/jobs/completion.ts";
import { isVersionOf } from "../../../src/landing/queue.ts";
import { DAY } from "../../../src/time.ts";
import type { JobRecords } from "../jobs/job-records.ts";
import { type Database, jsonColumn } from "../storage/database.ts";
import { summarisePending } from "./viewer.ts";

/** With the projects that its preview revealed, since it can outlive that job. */
const storedVersionSchema = endedVersionSchema.extend({ projects: z.array(z.string()) });
export type StoredVersion = z.infer<typeof storedVersionSchema>;

const versionColumn = jsonColumn(storedVersionSchema);

/** What became of each pending change that has gone, so that an old id still leads to the change. */
export class ChangeHistory {
  readonly #database: Database;
  readonly #records: JobRecords;

  constructor(database: Database, records: JobRecords) {
    this.#database = database;
    this.#records = records;
  }

  record(gone: Pending, job: string, completion: Completion): void {
    const preview = this.#records.find(gone.job);
    const version: StoredVersion = {
      change: summarisePending(gone, preview),
      projects: [gone.change.project, ...(preview?.projects ?? [])],
      ...endOf(gone, completion),
      person: completion.person ?? "Someone",
      job,
      at: Date.now(),
    };
    const { change, successor = null, revision, at } = version;
    const landedIn = revision === undefined ? null : change.project;
    const insert = "INSERT OR REPLACE INTO fates VALUES (NULL, ?, ?, ?, ?, ?, ?)";
    this.#database.run(insert, gone.id, this.lineageOf(gone.id), successor, landedIn, at, JSON.stringify(version));
  }

  /** The id of a change's first version, given that of any. */
  lineageOf(id: string): string {
    return this.#database.value(z.string(), "SELECT lineage FROM fates WHERE id = ?1 OR successor = ?1", id) ?? id;
  }

  /** Newest first. */
  of(lineage: string, most: number): StoredVersion[] {
    const query = "SELECT fate FROM fates WHERE lineage = ? ORDER BY sequence DESC LIMIT ?";
    return this.#database.values(versionColumn, query, lineage, most);
  }

  /** Newest first. */
  landedIn(project: string, most: number): StoredVersion[] {
    const query = "SELECT fate FROM fates WHERE landed_in = ? ORDER BY sequence DESC LIMIT ?";
    return this.#database.values(versionColumn, query, project, most);
  }

  /** A change's versions go together, and not while the last is pending. */
  prune(now: number, days: number): void {
    this.#database.run(
      `DELETE FROM fates WHERE lineage IN (
         SELECT lineage FROM fates old WHERE ended_at < ?1 AND NOT EXISTS (
           SELECT 1 FROM fates WHERE lineage = old.lineage AND (ended_at >= ?1 OR successor IN (SELECT id FROM pending))
         ) LIMIT 200)`,
      now - days * DAY,
    );
  }
}

function endOf(
  gone: Pending,
  { answer, putPending }: Completion,
): Pick<EndedVersion, "end" | "successor" | "revision"> {
  const { revision, commit, dropped } = answer.result ?? {};
  if (typeof revision === "number") return { end: "committed", revision };
  if (gone.change.kind === "push" && typeof commit === "string") return { end: "pushed" };
  if (!putPending) return { end: dropped === gone.id ? "dropped" : "closed" };
  const [older, newer] = [gone.change, putPending.change];
  // A preview of other work can take the place only of a merge, or of a change that has expired.
  const isAmended = older.kind === "merge" ? isVersionOf(older, newer) : gone.expiresAt > Date.now();
  if (!isAmended) return { end: "replaced" };
  const isReworded =
    older.message !== newer.message && JSON.stringify({ ...older, message: newer.message }) === JSON.stringify(newer);
  return { end: isReworded ? "reworded" : "amended", successor: putPending.id };
}
