import { z } from "zod";
import { DAY } from "../../../src/time.ts";
import type { Database } from "../storage/database.ts";

const nameSchema = z.string();
const tokenSchema = z.object({ digest: z.string(), check: nameSchema });

/** Which tokens may take which check, and which checkers are alive. Only a token's digest is stored. */
export class Checkers {
  readonly #database: Database;
  readonly #silence: number;

  constructor(database: Database, silence: number) {
    this.#database = database;
    this.#silence = silence;
  }

  allow(digest: string, check: string): void {
    this.#database.run("INSERT OR IGNORE INTO check_tokens VALUES (?, ?)", digest, check);
  }

  revoke(check: string): void {
    this.#database.run("DELETE FROM check_tokens WHERE name = ?", check);
  }

  checkOf(digest: string): string | undefined {
    return this.#database.value(nameSchema, "SELECT name FROM check_tokens WHERE digest = ?", digest);
  }

  tokenAfter(digest: string): z.infer<typeof tokenSchema> | undefined {
    const query = 'SELECT digest, name AS "check" FROM check_tokens WHERE digest > ? ORDER BY digest LIMIT 1';
    return this.#database.rows(tokenSchema, query, digest)[0];
  }

  seen(checker: string, check: string): void {
    this.#database.run("INSERT OR REPLACE INTO checkers VALUES (?, ?, ?)", checker, check, Date.now());
  }

  forget(checker: string, check: string): void {
    this.#database.run("DELETE FROM checkers WHERE id = ? AND name = ?", checker, check);
  }

  /** How many are alive, for each check that has a token. */
  alive(): Map<string, number> {
    const query = `SELECT DISTINCT name, (SELECT count(*) FROM checkers WHERE name = token.name AND seen_at > ?) AS alive
                   FROM check_tokens token ORDER BY name`;
    const rowSchema = z.object({ name: nameSchema, alive: z.number() });
    const rows = this.#database.rows(rowSchema, query, Date.now() - this.#silence);
    return new Map(rows.map(({ name, alive }) => [name, alive]));
  }

  prune(now: number): void {
    this.#database.run("DELETE FROM checkers WHERE seen_at < ?", now - DAY);
  }
}
