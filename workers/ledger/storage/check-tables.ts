/** Checks: their runs, who waits for them, and the checkers that take them. */
export const CHECK_TABLES = `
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
