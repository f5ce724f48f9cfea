import { z } from "zod";
import { HOUR, MINUTE } from "../../../src/time.ts";
import type { Database } from "../storage/database.ts";
import { sha256, toHex } from "../storage/digest.ts";

export type CredentialKind = "login" | "session";

export const LIFETIMES: Record<CredentialKind, number> = { login: 10 * MINUTE, session: 12 * HOUR };

const personSchema = z.string();

/** The console's sign-in links and sessions. Only digests are stored, so a backup signs nobody in. */
export class Credentials {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  async issue(kind: CredentialKind, person: string): Promise<string> {
    const token = toHex(crypto.getRandomValues(new Uint8Array(32)));
    const expiresAt = Date.now() + LIFETIMES[kind];
    this.#database.run("INSERT INTO credentials VALUES (?, ?, ?, ?)", await digest(token), kind, person, expiresAt);
    return token;
  }

  /** Whose token it is, if it is still good. */
  async holder(kind: CredentialKind, token: string): Promise<string | undefined> {
    const query = "SELECT person FROM credentials WHERE digest = ? AND kind = ? AND expires_at > ?";
    return this.#database.value(personSchema, query, await digest(token), kind, Date.now());
  }

  /** Like `holder`, but the token never works again. */
  async spend(kind: CredentialKind, token: string): Promise<string | undefined> {
    const query = "DELETE FROM credentials WHERE digest = ? AND kind = ? AND expires_at > ? RETURNING person";
    return this.#database.value(personSchema, query, await digest(token), kind, Date.now());
  }

  prune(now: number): void {
    this.#database.run("DELETE FROM credentials WHERE expires_at < ?", now);
  }
}

async function digest(token: string): Promise<string> {
  return toHex(await sha256(token));
}
