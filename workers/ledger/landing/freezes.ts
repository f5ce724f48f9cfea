import { type Freeze, freezeSchema, type Target } from "../../../src/landing/queue.ts";
import type { Database } from "../storage/database.ts";

/** The branches that the bot may not commit to. */
export class Freezes {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  all(): Freeze[] {
    return this.#database.rows(freezeSchema, "SELECT * FROM freezes ORDER BY project || ' ' || path");
  }

  has({ project, path }: Target): boolean {
    return this.#database.exists("SELECT 1 FROM freezes WHERE project = ? AND path = ?", project, path);
  }

  put({ project, path, reason, person, since }: Freeze): void {
    this.#database.run("INSERT OR REPLACE INTO freezes VALUES (?, ?, ?, ?, ?)", project, path, reason, person, since);
  }

  lift({ project, path }: Target): void {
    this.#database.run("DELETE FROM freezes WHERE project = ? AND path = ?", project, path);
  }
}
