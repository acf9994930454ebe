/** Notifications outlive their sessions, so nothing here refers to the table `sessions`. */
export const OUTBOX_TABLES = `
-- What happened, as JSON. The log's tail is dropped once every recipient has it.
CREATE TABLE notices (serial INTEGER PRIMARY KEY AUTOINCREMENT, data TEXT NOT NULL, log_tail TEXT);

-- One notice for one recipient. Plugin, recipient and urgency make a lane, which waits for no other.
CREATE TABLE outbox (
  serial INTEGER PRIMARY KEY AUTOINCREMENT,
  notice INTEGER NOT NULL REFERENCES notices,
  plugin TEXT NOT NULL,
  recipient TEXT NOT NULL,
  urgent INTEGER NOT NULL,
  context_id INTEGER NOT NULL REFERENCES contexts,
  -- 1 when the context was stored for notifications alone, and goes with them.
  own_context INTEGER NOT NULL,
  -- 'pending', 'sending', 'sent' or 'failed'.
  state TEXT NOT NULL,
  -- When it is tried next; when it was sent or given up.
  at INTEGER NOT NULL,
  tries INTEGER NOT NULL DEFAULT 0,
  failing_since INTEGER,
  error TEXT
);
CREATE INDEX outbox_by_state ON outbox (state, plugin, recipient, urgent, at);
CREATE INDEX outbox_in_turn ON outbox (plugin, recipient, urgent, tries, serial) WHERE state = 'pending';
CREATE INDEX outbox_by_notice ON outbox (notice);
CREATE INDEX outbox_by_context ON outbox (context_id);

-- The process that serves a lane, and when it counts as hanging.
CREATE TABLE couriers (
  plugin TEXT NOT NULL,
  recipient TEXT NOT NULL,
  urgent INTEGER NOT NULL,
  pid INTEGER NOT NULL,
  started INTEGER NOT NULL,
  boot TEXT NOT NULL,
  deadline INTEGER NOT NULL,
  PRIMARY KEY (plugin, recipient, urgent)
);
`;
