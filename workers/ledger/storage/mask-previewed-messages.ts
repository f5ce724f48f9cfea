import { z } from "zod";
import { maskPreviewedMessage } from "../../../src/jobs/mask-stored.ts";
import { Blobs } from "./blobs.ts";
import type { Database } from "./database.ts";

/** A blob of several parts can have a URL across two of them. */
const SUSPECTS = `
  SELECT DISTINCT name FROM blobs
  WHERE (name LIKE 'answer:%' OR name LIKE 'reply:%') AND (part > 0 OR text LIKE '%"Log message"%://%@%')`;

const storedSchema = z.looseObject({ document: z.array(z.unknown()) });

/** A migration. It reads blobs loosely, so that it keeps every field and does not depend on today's schemas. */
export function maskPreviewedMessages(database: Database): void {
  const blobs = new Blobs(database);
  for (const name of database.values(z.string(), SUSPECTS)) {
    const stored = blobs.get(storedSchema.optional().catch(undefined), name);
    if (stored) blobs.put(name, { ...stored, document: maskPreviewedMessage(stored.document) });
  }
}
