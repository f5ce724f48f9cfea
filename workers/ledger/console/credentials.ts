import { z } from "zod";
import { HOUR, MINUTE } from "../../../src/time.ts";
import type { Database } from "../storage/database.ts";
import { digestOf, newToken } from "../storage/digest.ts";
import { SignInCodes } from "./sign-in-codes.ts";

export type CredentialKind = "login" | "session";

export const LIFETIMES: Record<CredentialKind, number> = { login: 10 * MINUTE, session: 12 * HOUR };

const personSchema = z.string();

/** The console's sign-in links, codes and sessions. Only digests of tokens are stored, so a backup signs nobody in. */
export class Credentials {
  readonly codes: SignInCodes;
  readonly #database: Database;

  constructor(database: Database) {
    this.codes = new SignInCodes(database);
    this.#database = database;
  }

  async issue(kind: CredentialKind, person: string): Promise<string> {
    const token = newToken();
    const expiresAt = Date.now() + LIFETIMES[kind];
    this.#database.run("INSERT INTO credentials VALUES (?, ?, ?, ?)", await digestOf(token), kind, person, expiresAt);
    return token;
  }

  /** Whose token it is, if it is still good. */
  async holder(kind: CredentialKind, token: string): Promise<string | undefined> {
    const query = "SELECT person FROM credentials WHERE digest = ? AND kind = ? AND expires_at > ?";
    return this.#database.value(personSchema, query, await digestOf(token), kind, Date.now());
  }

  /** Like `holder`, but the token never works again. */
  async spend(kind: CredentialKind, token: string): Promise<string | undefined> {
    const query = "DELETE FROM credentials WHERE digest = ? AND kind = ? AND expires_at > ? RETURNING person";
    return this.#database.value(personSchema, query, await digestOf(token), kind, Date.now());
  }

  /** Ends a person's sessions, and every way to a new one that they have opened. Gives the number of sessions. */
  revoke(person: string): number {
    this.codes.revoke(person);
    const query = "DELETE FROM credentials WHERE person = ? AND expires_at > ? RETURNING kind";
    return this.#database.values(z.string(), query, person, Date.now()).filter((kind) => kind === "session").length;
  }

  prune(now: number): void {
    this.codes.prune(now);
    this.#database.run("DELETE FROM credentials WHERE expires_at < ?", now);
  }
}
