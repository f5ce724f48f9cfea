import { z } from "zod";
import type { IssuedCode } from "../../../src/console/sign-in-code.ts";
import type { CallOutput } from "../../../src/jobs/runner-protocol.ts";
import { limits } from "../../../src/limits.ts";
import { randomId } from "../../../src/random-id.ts";
import { MINUTE } from "../../../src/time.ts";
import type { Database } from "../storage/database.ts";
import { digestOf, newToken } from "../storage/digest.ts";

const CODE_LENGTH = 8;
const LIFETIME = limits.codeMinutes * MINUTE;

/**
 * Codes that a browser shows and a person posts. A code is public once it is posted, so it opens nothing:
 * the session goes to whoever holds the token that was issued with it.
 */
export class SignInCodes {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  /** Anyone may ask, so the oldest codes are evicted. Refusing new ones would let a stranger lock everyone out. */
  async issue(): Promise<IssuedCode> {
    const [code, token] = [randomId(CODE_LENGTH), newToken()];
    const insert = "INSERT INTO sign_in_codes (code, browser, expires_at) VALUES (?, ?, ?)";
    this.#database.run(insert, code, await digestOf(token), Date.now() + LIFETIME);
    const trim = "DELETE FROM sign_in_codes WHERE sequence <= (SELECT max(sequence) FROM sign_in_codes) - ?";
    this.#database.run(trim, limits.liveCodes);
    return { code, token };
  }

  /** The first person to post a code has it. They get the same answer again, as their job may be retried. */
  claim(code: string, person: string): CallOutput<"claimCode"> {
    const now = Date.now();
    const update = `UPDATE sign_in_codes SET person = ?, expires_at = ?
                    WHERE code = ? AND expires_at > ? AND person IS NULL`;
    this.#database.run(update, person, now + LIFETIME, code, now);
    const query = "SELECT person FROM sign_in_codes WHERE code = ? AND expires_at > ?";
    const holder = this.#database.value(z.string(), query, code, now);
    if (holder === undefined) return "unknown";
    return holder === person ? "claimed" : "taken";
  }

  /** Who has posted the code that goes with a token. It is told once. */
  async collect(token: string): Promise<{ person: string } | "waiting" | "expired"> {
    const live = [await digestOf(token), Date.now()];
    const update = `UPDATE sign_in_codes SET browser = NULL
                    WHERE browser = ? AND expires_at > ? AND person IS NOT NULL RETURNING person`;
    const person = this.#database.value(z.string(), update, ...live);
    if (person !== undefined) return { person };
    const query = "SELECT 1 FROM sign_in_codes WHERE browser = ? AND expires_at > ?";
    return this.#database.exists(query, ...live) ? "waiting" : "expired";
  }

  revoke(person: string): void {
    this.#database.run("DELETE FROM sign_in_codes WHERE person = ?", person);
  }

  prune(now: number): void {
    this.#database.run("DELETE FROM sign_in_codes WHERE expires_at < ?", now);
  }
}
