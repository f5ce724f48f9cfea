import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { SECOND } from "../src/time.ts";

/**
 * Keeps a second edge off a ledger, and gives the function that lets go of it. Node has no file locks of its own, and
 * SQLite's end with their process, however it dies.
 */
export function lockLedger(stateDir: string): () => void {
  const lock = new DatabaseSync(join(stateDir, "edge.lock"), { timeout: 2 * SECOND });
  try {
    lock.exec("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE");
  } catch (error) {
    lock.close();
    throw new Error(`another edge seems to be using ${stateDir}. Stop it, or change "state_dir"`, { cause: error });
  }
  return () => lock.close();
}
