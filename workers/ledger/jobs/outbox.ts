import { z } from "zod";
import { answerSchema, type Reply, replySchema } from "../../../src/jobs/completion.ts";
import { formatAddress } from "../../../src/jobs/conversation.ts";
import type { CallInput, ReplyLease } from "../../../src/jobs/runner-protocol.ts";
import { limits } from "../../../src/limits.ts";
import { DAY, MINUTE, SECOND } from "../../../src/time.ts";
import type { Blobs } from "../storage/blobs.ts";
import type { Database } from "../storage/database.ts";

const rowSchema = z.object({
  id: z.string(),
  job: z.string(),
  service: z.string(),
  tries: z.number(),
  createdAt: z.number(),
});
const deliverySchema = z.object({
  destination: z.string(),
  status: z.enum(["waiting", "posted", "undeliverable"]),
  problem: z.string().nullable(),
});
export type Delivery = z.infer<typeof deliverySchema>;

type DeliveryResult = CallInput<"settleReply">;

const timeSchema = z.number().nullable();
const countSchema = z.number();

/** So that one slow service cannot take every runner's attention. */
const IN_FLIGHT_PER_SERVICE = 4;

// Replies to one place go out in order, but none waits for one that keeps failing. A try in progress has not failed
// yet. The search runs backwards, so that it seldom passes those. While a reply is leased, `due_at` is when the lease
// lapses.
const DUE = `
  SELECT id, job, service, tries, created_at AS createdAt FROM replies reply INDEXED BY replies_due
  WHERE status = 'waiting' AND service = ?1 AND due_at <= ?2
    AND (
      SELECT 1 FROM replies earlier INDEXED BY replies_waiting
      WHERE earlier.status = 'waiting' AND earlier.destination = reply.destination AND earlier.sequence < reply.sequence
        AND earlier.tries - (earlier.lease IS NOT NULL) < ${limits.triesInOrder}
      ORDER BY earlier.sequence DESC LIMIT 1
    ) IS NULL
  ORDER BY due_at LIMIT 1`;

// Each service with a waiting reply, found by hopping along the index, and not by reading the whole backlog.
const SERVICES_WITH_ROOM = `
  WITH RECURSIVE waiting (service) AS (
    SELECT min(service) FROM replies WHERE status = 'waiting'
    UNION ALL
    SELECT (SELECT min(service) FROM replies WHERE status = 'waiting' AND service > waiting.service)
    FROM waiting WHERE service IS NOT NULL
  )
  SELECT service FROM waiting WHERE service IS NOT NULL AND ${IN_FLIGHT_PER_SERVICE} > (
    SELECT count(*) FROM replies INDEXED BY replies_leased
    WHERE lease IS NOT NULL AND service = waiting.service AND due_at > ?
  )`;

/** Replies that wait to be posted. They are retried without running their command again. */
export class Outbox {
  readonly #database: Database;
  readonly #blobs: Blobs;

  constructor(database: Database, blobs: Blobs) {
    this.#database = database;
    this.#blobs = blobs;
  }

  add(job: string, replies: Reply[]): void {
    for (const [index, reply] of replies.entries()) {
      const id = `${job}.${index}`;
      this.#database.run(
        "INSERT INTO replies (id, job, service, destination, due_at, created_at) VALUES (?1, ?2, ?3, ?4, ?5, ?5)",
        id,
        job,
        reply.to.service,
        formatAddress(reply.to),
        Date.now(),
      );
      this.#blobs.put(`reply:${id}`, reply);
    }
  }

  hasDue(): boolean {
    return this.#due() !== undefined;
  }

  nextDue(): number | undefined {
    const query = "SELECT min(due_at) FROM replies WHERE status = 'waiting' AND due_at > ?";
    return this.#database.value(timeSchema, query, Date.now()) ?? undefined;
  }

  leaseNext(until: number): ReplyLease | undefined {
    const row = this.#due();
    if (!row) return undefined;
    const lease = crypto.randomUUID();
    this.#database.run(
      "UPDATE replies SET lease = ?, due_at = ?, tries = tries + 1 WHERE id = ?",
      lease,
      until,
      row.id,
    );
    const reply = this.#blobs.require(replySchema, `reply:${row.id}`);
    const answer = this.#blobs.require(answerSchema, `answer:${row.job}`);
    const waiting = "SELECT count(*) FROM replies WHERE status = 'waiting' AND service = ? AND id != ?";
    return {
      ...reply,
      lease,
      id: row.id,
      job: row.job,
      document: reply.document ?? answer.document,
      failed: answer.error !== undefined,
      tries: row.tries + 1,
      createdAt: row.createdAt,
      backlog: this.#database.value(countSchema, waiting, row.service, row.id) ?? 0,
    };
  }

  renew(lease: string, until: number): boolean {
    const query = "UPDATE replies SET due_at = ? WHERE lease = ? AND due_at > ? RETURNING 1";
    return this.#database.exists(query, until, lease, Date.now());
  }

  /** Records a delivery attempt, and returns the reply's status. Nothing, if the lease has lapsed. */
  recordDelivery({
    lease,
    verdict,
    problem,
    retryAfterSeconds = 0,
  }: DeliveryResult): DeliveryResult["verdict"] | undefined {
    const query = "SELECT id, job, service, tries, created_at AS createdAt FROM replies WHERE lease = ?";
    const [row] = this.#database.rows(rowSchema, query, lease);
    if (!row) return undefined;
    const tooOld = Date.now() - row.createdAt > limits.replyDays * DAY;
    const status = verdict !== "retry" ? verdict : tooOld ? "undeliverable" : "waiting";
    const backoff = Math.min(SECOND * 2 ** (row.tries - 1), 10 * MINUTE);
    this.#database.run(
      "UPDATE replies SET status = ?, lease = NULL, due_at = ?, problem = ? WHERE id = ?",
      status,
      Date.now() + Math.max(backoff, retryAfterSeconds * SECOND),
      problem?.slice(0, 1000) ?? null,
      row.id,
    );
    if (status === "waiting") return "retry";
    this.#blobs.delete(`reply:${row.id}`);
    return status;
  }

  deliveriesOf(job: string): Delivery[] {
    return this.#database.rows(deliverySchema, "SELECT destination, status, problem FROM replies WHERE job = ?", job);
  }

  #due(): z.infer<typeof rowSchema> | undefined {
    const now = Date.now();
    const services = this.#database.values(rowSchema.shape.service, SERVICES_WITH_ROOM, now);
    return services.flatMap((service) => this.#database.rows(rowSchema, DUE, service, now))[0];
  }
}
