/** The migration that adds the queue and freezes. */
export const QUEUE_TABLES = `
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
