import { hash } from "node:crypto";
import type { Commit } from "../../src/history/commit.ts";

/**
 * Tells a revision from another of the same number, as after a restore. It is the date or, where there is none, a
 * negative digest of the changed paths. The author and the message will not do, since people edit those.
 */
export function stampOf(commit: Commit): number {
  return commit.date || -Number.parseInt(hash("sha256", JSON.stringify(commit.changes)).slice(0, 12), 16);
}
