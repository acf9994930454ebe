/** Times are milliseconds since the epoch. */
export const CAMPAIGN_TABLES = `
CREATE TABLE campaigns (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL UNIQUE,
  file TEXT NOT NULL,
  -- JSON: the names of its lists' columns; its rules; what holds it, or NULL.
  columns TEXT NOT NULL,
  rules TEXT NOT NULL,
  hold TEXT,
  -- The latest call that queued rows. Its settings say who is notified.
  context_id INTEGER NOT NULL REFERENCES contexts,
  created_at INTEGER NOT NULL,
  first_start_at INTEGER,
  last_start_at INTEGER,
  -- Set with the summary, once no row is under way or can start.
  ended_at INTEGER,
  -- 1 when its rows get their gate turned on.
  gated INTEGER NOT NULL DEFAULT 0,
  canary_passed INTEGER NOT NULL DEFAULT 0,
  -- Rows that ended for good since the breaker was reset, and the failures among them.
  tally_ended INTEGER NOT NULL DEFAULT 0,
  tally_failed INTEGER NOT NULL DEFAULT 0,
  -- Rows that ran to an end, and the time that they took.
  runs INTEGER NOT NULL DEFAULT 0,
  run_time INTEGER NOT NULL DEFAULT 0,
  cancelled_rows INTEGER NOT NULL DEFAULT 0
);

CREATE TABLE campaign_rows (
  position INTEGER PRIMARY KEY,
  session_id TEXT NOT NULL UNIQUE REFERENCES sessions ON DELETE CASCADE,
  campaign_id INTEGER NOT NULL REFERENCES campaigns,
  priority REAL NOT NULL,
  -- The session's state, and 1 from its admission to its end.
  state TEXT NOT NULL DEFAULT 'queued',
  active INTEGER NOT NULL DEFAULT 0,
  retries INTEGER NOT NULL DEFAULT 0,
  not_before INTEGER NOT NULL DEFAULT 0,
  canary INTEGER NOT NULL DEFAULT 0,
  -- 'ahead', 'under-way' or 'past'; and when the queue last opened its gate.
  cutover TEXT NOT NULL DEFAULT 'ahead',
  released_at INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX campaign_rows_by_state ON campaign_rows (campaign_id, state);
CREATE INDEX campaign_rows_active ON campaign_rows (campaign_id, cutover) WHERE active = 1;
CREATE INDEX campaign_rows_canary ON campaign_rows (campaign_id) WHERE canary = 1;

-- What a row still waits for. An entry goes when that session is done; it is broken while that one has failed or is gone.
CREATE TABLE campaign_after (
  session_id TEXT NOT NULL REFERENCES campaign_rows (session_id) ON DELETE CASCADE,
  after_id TEXT NOT NULL,
  broken INTEGER NOT NULL,
  PRIMARY KEY (session_id, after_id)
) WITHOUT ROWID;
CREATE INDEX campaign_after_by_target ON campaign_after (after_id);
CREATE INDEX campaign_after_broken ON campaign_after (session_id) WHERE broken = 1;

-- The triggers keep these two, so that nobody has to count or compare all rows.
CREATE TABLE campaign_counts (
  campaign_id INTEGER NOT NULL,
  state TEXT NOT NULL,
  count INTEGER NOT NULL,
  PRIMARY KEY (campaign_id, state)
) WITHOUT ROWID;
-- Rows that have changed since the supervisor last looked.
CREATE TABLE campaign_touched (
  campaign_id INTEGER NOT NULL,
  session_id TEXT NOT NULL,
  PRIMARY KEY (campaign_id, session_id)
) WITHOUT ROWID;

CREATE TRIGGER campaign_row_added AFTER INSERT ON campaign_rows BEGIN
  INSERT INTO campaign_counts VALUES (new.campaign_id, new.state, 1) ON CONFLICT DO UPDATE SET count = count + 1;
  INSERT INTO campaign_touched VALUES (new.campaign_id, new.session_id) ON CONFLICT DO NOTHING;
END;
CREATE TRIGGER campaign_row_moved AFTER UPDATE OF state ON campaign_rows WHEN new.state != old.state BEGIN
  UPDATE campaign_counts SET count = count - 1 WHERE campaign_id = old.campaign_id AND state = old.state;
  INSERT INTO campaign_counts VALUES (new.campaign_id, new.state, 1) ON CONFLICT DO UPDATE SET count = count + 1;
END;
CREATE TRIGGER campaign_row_changed AFTER UPDATE ON campaign_rows WHEN NOT (old.active AND new.active) BEGIN
  INSERT INTO campaign_touched VALUES (new.campaign_id, new.session_id) ON CONFLICT DO NOTHING;
END;
CREATE TRIGGER campaign_row_removed AFTER DELETE ON campaign_rows BEGIN
  UPDATE campaign_counts SET count = count - 1 WHERE campaign_id = old.campaign_id AND state = old.state;
  INSERT INTO campaign_touched VALUES (old.campaign_id, old.session_id) ON CONFLICT DO NOTHING;
END;
CREATE TRIGGER campaign_after_changed AFTER UPDATE ON campaign_after BEGIN
  INSERT INTO campaign_touched SELECT campaign_id, session_id FROM campaign_rows WHERE session_id = new.session_id
    ON CONFLICT DO NOTHING;
END;
CREATE TRIGGER campaign_after_met AFTER DELETE ON campaign_after BEGIN
  INSERT INTO campaign_touched SELECT campaign_id, session_id FROM campaign_rows WHERE session_id = old.session_id
    ON CONFLICT DO NOTHING;
END;
CREATE TRIGGER campaign_after_follows AFTER UPDATE OF state ON sessions WHEN new.state != old.state BEGIN
  DELETE FROM campaign_after WHERE after_id = new.id AND new.state = 'done';
  UPDATE campaign_after SET broken = NOT broken WHERE after_id = new.id AND broken != (new.ended_at IS NOT NULL);
END;
CREATE TRIGGER campaign_after_back AFTER INSERT ON sessions BEGIN
  DELETE FROM campaign_after WHERE after_id = new.id AND new.state = 'done';
  UPDATE campaign_after SET broken = new.ended_at IS NOT NULL WHERE after_id = new.id;
END;
CREATE TRIGGER campaign_after_gone AFTER DELETE ON sessions BEGIN
  UPDATE campaign_after SET broken = 1 WHERE after_id = old.id;
END;
-- "start" gives an id another command and no columns: it is no longer the list's row.
CREATE TRIGGER campaign_row_replaced AFTER UPDATE OF columns ON sessions WHEN new.columns IS NULL BEGIN
  DELETE FROM campaign_rows WHERE session_id = new.id;
END;
`;
