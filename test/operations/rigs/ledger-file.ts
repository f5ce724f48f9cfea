import { globSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";

/** Opens the ledger of an edge that has stopped. */
export function openLedger({ directory }: { directory: string }) {
  const files = globSync(join(directory, "state/ledger/**/*.sqlite")).filter((file) => /\w{64}\.sqlite$/.test(file));
  if (files.length !== 1) throw new Error(`Expected one ledger, and found ${files.length}.`);
  const database = new DatabaseSync(files[0]);
  return {
    exec: (statements: string) => database.exec(statements),
    rows: (query: string) => database.prepare(query).all(),
    [Symbol.dispose]: () => database.close(),
  };
}
