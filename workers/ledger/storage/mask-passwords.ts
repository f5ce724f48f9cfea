import { z } from "zod";
import { maskPasswords, maskUrlPasswords } from "../../../src/commands/mask-passwords.ts";
import { maskPreviewedMessage, maskStored } from "../../../src/jobs/mask-stored.ts";
import { Blobs } from "./blobs.ts";
import type { Database } from "./database.ts";

const suspectSchema = z.object({ sequence: z.number(), id: z.string(), line: z.string(), status: z.string() });

const SUSPECTS = `
  SELECT sequence, id, line, status FROM jobs
  WHERE sequence > ? AND (line LIKE '%pass%' OR line LIKE '%://%:%@%') ORDER BY sequence LIMIT 200`;

/** A migration. It reads blobs loosely, so that it keeps every field and does not depend on today's schemas. */
export function maskStoredPasswords(database: Database): void {
  const blobs = new Blobs(database);
  function rewrite<Value>(schema: z.ZodType<Value>, name: string, mask: (value: Value) => Value): void {
    const value = blobs.get(schema.optional().catch(undefined), name);
    if (value !== undefined) blobs.put(name, mask(value));
  }

  for (let after: number | undefined = 0; after !== undefined; ) {
    const jobs: z.infer<typeof suspectSchema>[] = database.rows(suspectSchema, SUSPECTS, after);
    for (const { id, line, status } of jobs) {
      const masked = maskPasswords(line);
      if (masked === line) continue;
      database.run("UPDATE jobs SET line = ? WHERE id = ?", masked, id);
      rewrite(z.looseObject({}), `request:${id}`, (request) => ({ ...request, line: masked }));
      const replies = database.values(z.string(), "SELECT 'reply:' || id FROM replies WHERE job = ?", id);
      for (const name of [`answer:${id}`, ...replies]) {
        rewrite(z.unknown(), name, (stored) => maskStored(stored, line, status === "failed"));
      }
    }
    after = jobs.at(-1)?.sequence;
  }

  const pendingSchema = z.looseObject({ change: z.looseObject({ message: z.string() }) });
  for (const name of database.values(z.string(), "SELECT 'pending:' || id FROM pending")) {
    rewrite(pendingSchema, name, ({ change, ...pending }) => ({
      ...pending,
      change: { ...change, message: maskUrlPasswords(change.message) },
    }));
  }
}

/** A blob of several parts can have a URL across two of them. */
const PREVIEWS_WITH_URLS = `
  SELECT DISTINCT name FROM blobs
  WHERE (name LIKE 'answer:%' OR name LIKE 'reply:%') AND (part > 0 OR text LIKE '%"Log message"%://%@%')`;

const storedSchema = z.looseObject({ document: z.array(z.unknown()) });

/** A migration. It reads blobs loosely, so that it keeps every field and does not depend on today's schemas. */
export function maskPreviewedMessages(database: Database): void {
  const blobs = new Blobs(database);
  for (const name of database.values(z.string(), PREVIEWS_WITH_URLS)) {
    const stored = blobs.get(storedSchema.optional().catch(undefined), name);
    if (stored) blobs.put(name, { ...stored, document: maskPreviewedMessage(stored.document) });
  }
}
