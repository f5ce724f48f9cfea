import { z } from "zod";
import { type JobRequest, requestSchema } from "../../../src/jobs/request.ts";
import type { Blobs } from "../storage/blobs.ts";
import type { Database } from "../storage/database.ts";

const rowSchema = z.object({
  name: z.string(),
  candidate: z.string(),
  /** It has been told that a run has no checker. */
  warned: z.coerce.boolean(),
});

export interface Subscriber extends z.infer<typeof rowSchema> {
  /** The job to queue once the candidate's verdicts are in. */
  followUp?: JobRequest;
}

/** Who subscribes to which candidate's verdicts. Each subscribes to one. */
export class Subscribers {
  readonly #database: Database;
  readonly #blobs: Blobs;

  constructor(database: Database, blobs: Blobs) {
    this.#database = database;
    this.#blobs = blobs;
  }

  find(name: string): Subscriber | undefined {
    return this.#where("name = ?", name)[0];
  }

  after(name: string): Subscriber | undefined {
    return this.#where("name > ? ORDER BY name LIMIT 1", name)[0];
  }

  startingWith(prefix: string): Subscriber[] {
    return this.#where("instr(name, ?) = 1", prefix);
  }

  of(candidate: string): Subscriber[] {
    return this.#where("candidate = ?", candidate);
  }

  add({ name, candidate, warned, followUp }: Subscriber): void {
    this.remove(name);
    this.#database.run("INSERT INTO askers VALUES (?, ?, ?)", name, candidate, Number(warned));
    if (followUp) this.#blobs.put(`follow-up:${name}`, followUp);
  }

  remove(name: string): void {
    this.#database.run("DELETE FROM askers WHERE name = ?", name);
    this.#blobs.delete(`follow-up:${name}`);
  }

  #where(condition: string, value: string): Subscriber[] {
    return this.#database
      .rows(rowSchema, `SELECT * FROM askers WHERE ${condition}`, value)
      .map((row) => ({ ...row, followUp: this.#blobs.get(requestSchema, `follow-up:${row.name}`) }));
  }
}
