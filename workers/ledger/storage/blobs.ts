import { z } from "zod";
import type { Database } from "./database.ts";

// Cloudflare limits a row to 2 MB, and one UTF-16 unit takes at most 3 bytes.
const UNITS_PER_PART = 256 * 1024;

const partSchema = z.string();

/** JSON values of any size, stored in parts. */
export class Blobs {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  get<Value>(schema: z.ZodType<Value>, name: string): Value | undefined {
    const parts = this.#database.values(partSchema, "SELECT text FROM blobs WHERE name = ? ORDER BY part", name);
    return parts.length === 0 ? undefined : schema.parse(JSON.parse(parts.join("")));
  }

  /** For a blob that is written in the same transaction as the row that needs it. */
  require<Value>(schema: z.ZodType<Value>, name: string): Value {
    const value = this.get(schema, name);
    if (value === undefined) throw new Error(`The ledger has lost ${name}.`);
    return value;
  }

  put(name: string, value: unknown): void {
    this.delete(name);
    let rest = JSON.stringify(value);
    for (let part = 0; rest !== ""; part++) {
      const splitsPair = (rest.codePointAt(UNITS_PER_PART - 1) ?? 0) > 0xffff;
      const end = splitsPair ? UNITS_PER_PART - 1 : UNITS_PER_PART;
      this.#database.run("INSERT INTO blobs VALUES (?, ?, ?)", name, part, rest.slice(0, end));
      rest = rest.slice(end);
    }
  }

  /** Steps through the names that start with `prefix`. Neither `after` nor the result includes it. */
  nameAfter(prefix: string, after: string): string | undefined {
    const name = this.#database.value(
      z.string().nullable(),
      "SELECT min(name) FROM blobs WHERE name > ?",
      prefix + after,
    );
    return name?.startsWith(prefix) ? name.slice(prefix.length) : undefined;
  }

  delete(name: string): void {
    this.#database.run("DELETE FROM blobs WHERE name = ?", name);
  }
}
