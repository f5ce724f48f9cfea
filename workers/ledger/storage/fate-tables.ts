/** What became of each version of a pending change. */
export const FATE_TABLES = `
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
