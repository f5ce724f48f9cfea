import { z } from "zod";
import { type Pending, pendingSchema } from "../../../src/changes/pending.ts";
import { type ConversationState, conversationStateSchema } from "../../../src/jobs/conversation.ts";
import { limits } from "../../../src/limits.ts";
import { DAY } from "../../../src/time.ts";
import type { Blobs } from "../storage/blobs.ts";
import type { Database } from "../storage/database.ts";

const idSchema = z.string();

/** What each conversation remembers, and its one pending change. */
export class Conversations {
  readonly #database: Database;
  readonly #blobs: Blobs;

  constructor(database: Database, blobs: Blobs) {
    this.#database = database;
    this.#blobs = blobs;
  }

  state(conversation: string): ConversationState {
    return this.#blobs.get(conversationStateSchema, `conversation:${conversation}`) ?? {};
  }

  setState(conversation: string, state: ConversationState): void {
    this.#blobs.put(`conversation:${conversation}`, state);
  }

  /** One in a format that this version cannot read counts as gone, or it would block every lease behind it. */
  pending(id: string): Pending | undefined {
    return this.#blobs.get(pendingSchema.optional().catch(undefined), `pending:${id}`);
  }

  pendingIn(conversation: string): Pending | undefined {
    const id = this.#database.value(idSchema, "SELECT id FROM pending WHERE conversation = ?", conversation);
    return id === undefined ? undefined : this.pending(id);
  }

  /** The ids of the changes that have not expired, newest first. */
  pendingIds(now: number): string[] {
    return this.#database.values(idSchema, "SELECT id FROM pending WHERE expires_at > ? ORDER BY expires_at DESC", now);
  }

  /** Whether a job may confirm, amend or drop a pending change: not once another has begun to commit it. */
  availability(id: string, job: string): "free" | "taken" | "gone" {
    if (!this.#database.exists("SELECT 1 FROM pending WHERE id = ?", id)) return "gone";
    const query = `SELECT 1 FROM pending JOIN jobs ON jobs.id = confirming_job
                   WHERE pending.id = ? AND jobs.id != ? AND ended_at IS NULL`;
    return this.#database.exists(query, id, job) ? "taken" : "free";
  }

  /** The job that last began to commit it. */
  claimant(id: string): string | undefined {
    return (
      this.#database.value(idSchema.nullable(), "SELECT confirming_job FROM pending WHERE id = ?", id) ?? undefined
    );
  }

  claim(id: string, job: string): void {
    this.#database.run("UPDATE pending SET confirming_job = ? WHERE id = ?", job, id);
  }

  putPending(pending: Pending): void {
    const { id, conversation, expiresAt } = pending;
    this.#dropWhere("conversation = ?", conversation);
    this.#database.run("INSERT INTO pending VALUES (?, ?, ?, NULL)", id, conversation, expiresAt);
    this.#blobs.put(`pending:${id}`, pending);
  }

  /** Changes one in place, for the queue. Whatever a person changes gets a new id. */
  revisePending(pending: Pending): void {
    const { id, conversation, expiresAt } = pending;
    this.#database.run("UPDATE pending SET conversation = ?, expires_at = ? WHERE id = ?", conversation, expiresAt, id);
    this.#blobs.put(`pending:${id}`, pending);
  }

  dropPending(id: string): void {
    this.#dropWhere("id = ?", id);
  }

  /** An expired change stays for as long again, so that a late `confirm` is told why it fails. */
  prune(now: number): void {
    this.#dropWhere("expires_at < ?", now - limits.pendingDays * DAY);
  }

  #dropWhere(condition: string, value: string | number): void {
    const dropped = this.#database.values(idSchema, `DELETE FROM pending WHERE ${condition} RETURNING id`, value);
    for (const id of dropped) this.#blobs.delete(`pending:${id}`);
  }
}
