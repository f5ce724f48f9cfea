import { z } from "zod";
import { type ReviewEvent, type ReviewFact, reviewFactSchema } from "../../../src/landing/reviews.ts";
import { type Database, jsonColumn } from "../storage/database.ts";

const factSchema = jsonColumn(reviewFactSchema);
const rowSchema = z.object({ sequence: z.number(), fact: factSchema });

/** Approvals, and whose work the bot's commits are. Whether an approval still holds is for a runner to work out. */
export class Reviews {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  /** Oldest first. */
  of(subject: string): ReviewFact[] {
    return this.#database.values(factSchema, "SELECT fact FROM reviews WHERE subject = ? ORDER BY sequence", subject);
  }

  record(event: ReviewEvent): void {
    this.#database.run("DELETE FROM reviews WHERE subject = ? AND name = ?", event.subject, nameOf(event));
    if (event.kind !== "withdrawal") this.restore(event);
  }

  /** Keeps what is there already. */
  restore(fact: ReviewFact): void {
    const query = "INSERT OR IGNORE INTO reviews (subject, name, fact) VALUES (?, ?, ?)";
    this.#database.run(query, fact.subject, nameOf(fact), JSON.stringify(fact));
  }

  /** For a backup. */
  after(sequence: number): z.infer<typeof rowSchema> | undefined {
    const query = "SELECT sequence, fact FROM reviews WHERE sequence > ? ORDER BY sequence LIMIT 1";
    return this.#database.rows(rowSchema, query, sequence)[0];
  }
}

/** A person has one approval of a subject, and a revision has one credit. */
function nameOf(event: ReviewEvent): string {
  return event.kind === "credit" ? `revision ${event.revision}` : `user ${event.user}`;
}
