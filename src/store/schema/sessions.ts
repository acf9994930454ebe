/** Times are milliseconds since the epoch. */
export const SESSION_TABLES = `
CREATE TABLE meta (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;

-- The supervisor and the holders.
CREATE TABLE processes (
  pid INTEGER PRIMARY KEY,
  role TEXT NOT NULL,
  started INTEGER NOT NULL,
  boot TEXT NOT NULL,
  build TEXT NOT NULL
);

-- What one call gave its jobs: environment, directory, umask and settings, as JSON.
CREATE TABLE contexts (id INTEGER PRIMARY KEY AUTOINCREMENT, data TEXT NOT NULL);

CREATE TABLE sessions (
  id TEXT PRIMARY KEY,
  state TEXT NOT NULL,
  since INTEGER NOT NULL,
  title TEXT NOT NULL,
  command TEXT NOT NULL,
  attempt INTEGER NOT NULL,
  shown_title TEXT NOT NULL,
  phase TEXT NOT NULL,
  location TEXT NOT NULL,
  info TEXT NOT NULL,
  metrics TEXT,
  started_at INTEGER,
  ended_at INTEGER,
  pid INTEGER,
  gate TEXT,
  critical_since INTEGER,
  critical_time INTEGER NOT NULL,
  exit_code INTEGER,
  cause TEXT,
  killed INTEGER NOT NULL,
  context_id INTEGER REFERENCES contexts,
  columns TEXT,
  row_env TEXT,
  -- The folder that the log is in (NULL: there is none), where it belongs, and lines that it still lacks.
  log_folder TEXT,
  log_goal TEXT,
  log_pending TEXT
);
CREATE INDEX sessions_by_state ON sessions (state, since);
CREATE INDEX sessions_by_context ON sessions (context_id);
CREATE INDEX sessions_unsettled ON sessions (id) WHERE log_goal IS NOT NULL;

CREATE TABLE attempts (
  serial INTEGER PRIMARY KEY AUTOINCREMENT,
  session_id TEXT NOT NULL REFERENCES sessions ON DELETE CASCADE,
  number INTEGER NOT NULL,
  -- Names its files in the spool.
  key TEXT NOT NULL,
  boot TEXT NOT NULL,
  -- 1 until its terminal is closed and its spool files are gone.
  open INTEGER NOT NULL,
  -- How far its log has been searched for markers; NULL until the header is written.
  log_offset INTEGER,
  -- A wish that it end ('killed' or 'silent'), and when we began to signal it.
  stop TEXT,
  stop_signalled_at INTEGER,
  started_at INTEGER,
  ended_at INTEGER,
  state TEXT,
  exit_code INTEGER,
  cause TEXT,
  critical_time INTEGER,
  metrics TEXT,
  UNIQUE (session_id, number)
);
CREATE INDEX attempts_open ON attempts (serial) WHERE open = 1;
CREATE INDEX attempts_to_stop ON attempts (serial) WHERE open = 1 AND stop IS NOT NULL;

CREATE TABLE history (
  serial INTEGER PRIMARY KEY AUTOINCREMENT,
  session_id TEXT NOT NULL REFERENCES sessions ON DELETE CASCADE,
  attempt INTEGER NOT NULL,
  at INTEGER NOT NULL,
  -- 'state' when it entered the state; 'critical-enter', 'critical-leave'; 'note' for anything else.
  event TEXT NOT NULL,
  state TEXT NOT NULL,
  detail TEXT
);
CREATE INDEX history_by_session ON history (session_id);
`;
