import { z } from "zod";
import type { Database } from "./database.ts";
import { maskPreviewedMessages, maskStoredPasswords } from "./mask-passwords.ts";

/** Checks: their runs, who waits for them, and the checkers that take them. */
const CHECK_TABLES = `
  CREATE TABLE runs (
    sequence INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    candidate TEXT NOT NULL,
    name TEXT NOT NULL,
    job TEXT NOT NULL,
    projects TEXT NOT NULL,
    state TEXT NOT NULL,
    hours REAL NOT NULL,
    due_at INTEGER NOT NULL,
    tries INTEGER NOT NULL,
    deferred INTEGER NOT NULL,
    token_digest TEXT,
    summary TEXT,
    url TEXT,
    offered TEXT NOT NULL,
    withheld TEXT,
    asked_at INTEGER NOT NULL,
    started_at INTEGER,
    ended_at INTEGER,
    lease TEXT,
    lease_until INTEGER
  );
  CREATE INDEX runs_by_candidate ON runs (candidate);
  CREATE INDEX runs_by_end ON runs (ended_at);
  CREATE INDEX runs_leased ON runs (lease) WHERE lease IS NOT NULL;

  CREATE TABLE askers (name TEXT PRIMARY KEY, candidate TEXT NOT NULL, warned INTEGER NOT NULL) WITHOUT ROWID;

  CREATE TABLE checkers (id TEXT PRIMARY KEY, name TEXT NOT NULL, seen_at INTEGER NOT NULL) WITHOUT ROWID;

  CREATE TABLE check_tokens (digest TEXT PRIMARY KEY, name TEXT NOT NULL) WITHOUT ROWID;`;

/** The migration that adds the queue and freezes. */
const QUEUE_TABLES = `
  CREATE TABLE landings (
    sequence INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    project TEXT NOT NULL,
    target TEXT NOT NULL,
    entry TEXT NOT NULL,
    needs TEXT NOT NULL DEFAULT 'turn',
    due_at INTEGER NOT NULL DEFAULT 0,
    step TEXT UNIQUE
  );

  CREATE TABLE freezes (
    project TEXT NOT NULL,
    path TEXT NOT NULL,
    reason TEXT NOT NULL,
    person TEXT NOT NULL,
    since INTEGER NOT NULL,
    PRIMARY KEY (project, path)
  );`;

/** What became of each version of a pending change. */
const CHANGE_HISTORY_TABLES = `
  CREATE TABLE fates (
    sequence INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    lineage TEXT NOT NULL,
    successor TEXT UNIQUE,
    landed_in TEXT,
    ended_at INTEGER NOT NULL,
    fate TEXT NOT NULL
  );
  CREATE INDEX fates_by_lineage ON fates (lineage);
  CREATE INDEX fates_by_landing ON fates (landed_in);
  CREATE INDEX fates_by_end ON fates (ended_at);`;

/** The ledger's schema. A released step never changes: add the next one. */
const MIGRATIONS: (string | ((database: Database) => void))[] = [
  `CREATE TABLE blobs (name TEXT NOT NULL, part INTEGER NOT NULL, text TEXT NOT NULL, PRIMARY KEY (name, part));

   CREATE TABLE submissions (key TEXT PRIMARY KEY, jobs TEXT NOT NULL) WITHOUT ROWID;

   CREATE TABLE jobs (
     sequence INTEGER PRIMARY KEY AUTOINCREMENT,
     id TEXT NOT NULL UNIQUE,
     submission TEXT NOT NULL,
     conversation TEXT,
     service TEXT NOT NULL,
     sender TEXT NOT NULL,
     allowance TEXT,
     line TEXT NOT NULL,
     status TEXT NOT NULL DEFAULT 'queued',
     tries INTEGER NOT NULL DEFAULT 0,
     lease TEXT,
     lease_until INTEGER,
     runner TEXT,
     progress TEXT,
     person TEXT,
     projects TEXT NOT NULL DEFAULT '[]',
     error_code TEXT,
     created_at INTEGER NOT NULL,
     started_at INTEGER,
     ended_at INTEGER
   );
   CREATE INDEX jobs_by_status ON jobs (status, sequence);
   CREATE INDEX jobs_by_submission ON jobs (submission);
   CREATE INDEX jobs_by_allowance ON jobs (allowance, created_at);
   CREATE INDEX jobs_by_end ON jobs (ended_at);
   CREATE INDEX jobs_by_conversation ON jobs (conversation, sequence);
   CREATE INDEX jobs_open ON jobs (conversation, sequence) WHERE ended_at IS NULL;
   CREATE INDEX jobs_leased ON jobs (lease) WHERE lease IS NOT NULL;

   CREATE TABLE locks (target TEXT NOT NULL, job TEXT NOT NULL);

   CREATE TABLE pending (
     id TEXT PRIMARY KEY,
     conversation TEXT NOT NULL UNIQUE,
     expires_at INTEGER NOT NULL,
     confirming_job TEXT
   );

   CREATE TABLE replies (
     sequence INTEGER PRIMARY KEY AUTOINCREMENT,
     id TEXT NOT NULL UNIQUE,
     job TEXT NOT NULL,
     service TEXT NOT NULL,
     destination TEXT NOT NULL,
     status TEXT NOT NULL DEFAULT 'waiting',
     tries INTEGER NOT NULL DEFAULT 0,
     lease TEXT,
     due_at INTEGER NOT NULL,
     problem TEXT,
     created_at INTEGER NOT NULL
   );
   CREATE INDEX replies_by_job ON replies (job);
   CREATE INDEX replies_waiting ON replies (destination, sequence) WHERE status = 'waiting';
   CREATE INDEX replies_due ON replies (service, due_at) WHERE status = 'waiting';
   CREATE INDEX replies_leased ON replies (lease) WHERE lease IS NOT NULL;

   CREATE TABLE runners (id TEXT PRIMARY KEY, seen_at INTEGER NOT NULL);

   CREATE TABLE credentials (digest TEXT PRIMARY KEY, kind TEXT NOT NULL, person TEXT NOT NULL, expires_at INTEGER NOT NULL);`,

  "CREATE TABLE tallies (name TEXT, label TEXT, value REAL NOT NULL, PRIMARY KEY (name, label)) WITHOUT ROWID;",

  maskStoredPasswords,

  maskPreviewedMessages,

  CHECK_TABLES,

  `CREATE TABLE reviews (
     sequence INTEGER PRIMARY KEY AUTOINCREMENT,
     subject TEXT NOT NULL,
     name TEXT NOT NULL,
     fact TEXT NOT NULL,
     UNIQUE (subject, name)
   );`,

  QUEUE_TABLES,

  `CREATE TABLE sign_in_codes (
     sequence INTEGER PRIMARY KEY,
     code TEXT NOT NULL UNIQUE,
     browser TEXT UNIQUE,
     person TEXT,
     expires_at INTEGER NOT NULL
   );`,

  CHANGE_HISTORY_TABLES,
];

/** Brings a database up to the current schema. */
export function migrate(database: Database): Database {
  database.run("CREATE TABLE IF NOT EXISTS migrations (version INTEGER PRIMARY KEY)");
  const version = database.value(z.number(), "SELECT count(*) FROM migrations") ?? 0;
  if (version > MIGRATIONS.length) {
    throw new Error(`The ledger has schema ${version}, which is newer than this fcm-bot. Upgrade fcm-bot.`);
  }
  for (const [index, migration] of MIGRATIONS.entries().drop(version)) {
    database.transaction(() => {
      if (typeof migration === "string") database.run(migration);
      else migration(database);
      database.run("INSERT INTO migrations VALUES (?)", index + 1);
    });
  }
  return database;
}
