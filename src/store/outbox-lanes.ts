import type { Notification } from '../notify/api';
import type { ProcessRef } from '../system/processes';
import type { Database } from './database';

/** The entries for one recipient, urgent or not. One courier at a time serves it. */
export interface Lane {
  plugin: string;
  recipient: string;
  urgent: 0 | 1;
}

export interface Courier extends Lane, ProcessRef {
  deadline: number;
}

export interface LaneEntry {
  serial: number;
  contextId: number;
  failingSince: number | null;
}

const IN_LANE = 'plugin = :plugin AND recipient = :recipient AND urgent = :urgent';
const CHOSEN = 'outbox.serial IN (SELECT value FROM json_each(:serials))';
const SELECT_ENTRY = 'SELECT serial, context_id AS contextId, failing_since AS failingSince FROM outbox';

function named({ plugin, recipient, urgent }: Lane, more: object = {}): object {
  return { plugin, recipient, urgent, ...more };
}

function serialsOf(entries: readonly LaneEntry[]): { serials: string } {
  return { serials: JSON.stringify(entries.map(({ serial }) => serial)) };
}

/** The lanes that have something due and no courier, the longest waiting first. */
export function unservedLanes(db: Database, now: number): Lane[] {
  return db.all<Lane>(
    `SELECT plugin, recipient, urgent FROM outbox WHERE state = 'pending' AND at <= ?
     GROUP BY plugin, recipient, urgent
     HAVING (plugin, recipient, urgent) NOT IN (SELECT plugin, recipient, urgent FROM couriers) ORDER BY min(at)`,
    now,
  );
}

/** Those with the fewest tries come first, so that one message which always fails holds up no other. */
export function dueEntries(db: Database, lane: Lane, now: number, limit: number): LaneEntry[] {
  const sql = `${SELECT_ENTRY} INDEXED BY outbox_in_turn WHERE state = 'pending' AND ${IN_LANE} AND at <= :now
    ORDER BY tries, serial LIMIT :limit`;
  return db.all<LaneEntry>(sql, named(lane, { now, limit }));
}

export function entriesBeingSent(db: Database, lane: Lane): LaneEntry[] {
  return db.all<LaneEntry>(`${SELECT_ENTRY} WHERE state = 'sending' AND ${IN_LANE}`, named(lane));
}

/** When the latest entries were sent, the last one first. */
export function sentTimes(db: Database, lane: Lane, since: number, limit: number): number[] {
  const sql = `SELECT at FROM outbox WHERE state = 'sent' AND ${IN_LANE} AND at > :since ORDER BY at DESC LIMIT :limit`;
  return db.tuples<[number]>(sql, named(lane, { since, limit })).flat();
}

export function holdLane(db: Database, lane: Lane, until: number): void {
  db.run(
    `UPDATE outbox SET at = :until WHERE state = 'pending' AND ${IN_LANE} AND at < :until`,
    named(lane, { until }),
  );
}

/** Marks entries as being sent, and gives their notifications; the log's tail only for a single one. */
export function takeEntries(db: Database, entries: readonly LaneEntry[]): Notification[] {
  db.run(`UPDATE outbox SET state = 'sending' WHERE ${CHOSEN}`, serialsOf(entries));
  const sql = `SELECT data, ${entries.length === 1 ? 'log_tail' : 'NULL'}
    FROM outbox JOIN notices ON notices.serial = notice WHERE ${CHOSEN} ORDER BY notice`;
  const rows = db.tuples<[string, string | null]>(sql, serialsOf(entries));
  return rows.map(([data, logTail]) => ({ ...JSON.parse(data), logTail }));
}

export function recordSent(db: Database, lane: Lane, entries: readonly LaneEntry[], now: number): void {
  const sql = `UPDATE outbox SET state = 'sent', at = :now, tries = tries + 1, error = NULL WHERE ${CHOSEN}`;
  db.run(sql, { now, ...serialsOf(entries) });
  db.run(
    `UPDATE notices SET log_tail = NULL WHERE serial IN (SELECT notice FROM outbox WHERE ${CHOSEN})
     AND NOT EXISTS (SELECT 1 FROM outbox WHERE notice = notices.serial AND state != 'sent')`,
    serialsOf(entries),
  );
  // The recipient is back, so nothing needs to sit out its pause.
  db.run(
    `UPDATE outbox SET at = :now WHERE state = 'pending' AND ${IN_LANE} AND at > :now AND error IS NOT NULL`,
    named(lane, { now }),
  );
}

export function recordRefused(db: Database, entries: readonly LaneEntry[], error: string, now: number): void {
  const sql = `UPDATE outbox SET state = 'failed', at = :now, tries = tries + 1, error = :error WHERE ${CHOSEN}`;
  db.run(sql, { now, error, ...serialsOf(entries) });
}

export interface Setback {
  error: string;
  now: number;
  retryAt: number;
  /** For the entries that have not been failing until now. */
  firstRetryAt: number;
  /** Entries that have been failing since then are given up. */
  hopelessSince: number;
}

/**
 * The whole lane pauses: a recipient that is down gets one try, not one for each message. Only an entry
 * from another call still gets its first try, because that call's settings may work.
 */
export function recordSetback(db: Database, lane: Lane, entries: readonly LaneEntry[], setback: Setback): void {
  const { error, now, retryAt, firstRetryAt, hopelessSince } = setback;
  db.run(`UPDATE outbox SET state = 'pending', tries = tries + 1 WHERE ${CHOSEN}`, serialsOf(entries));
  db.run(
    `UPDATE outbox SET at = iif(failing_since IS NULL, :firstRetryAt, :retryAt), error = :error,
       failing_since = ifnull(failing_since, :now)
     WHERE state = 'pending' AND ${IN_LANE} AND (tries > 0 OR context_id = :contextId)`,
    named(lane, { error, now, retryAt, firstRetryAt, contextId: entries[0]?.contextId }),
  );
  db.run(
    `UPDATE outbox SET state = 'failed', at = :now
     WHERE state = 'pending' AND ${IN_LANE} AND failing_since <= :hopelessSince`,
    named(lane, { now, hopelessSince }),
  );
}

export function couriers(db: Database): Courier[] {
  return db.all<Courier>('SELECT * FROM couriers');
}

export function saveCourier(db: Database, { pid, started, boot, deadline, ...lane }: Courier): void {
  const sql = 'INSERT OR REPLACE INTO couriers VALUES (:plugin, :recipient, :urgent, :pid, :started, :boot, :deadline)';
  db.run(sql, named(lane, { pid, started, boot, deadline }));
}

export function dropCourier(db: Database, { pid, started }: ProcessRef): void {
  db.run('DELETE FROM couriers WHERE pid = ? AND started = ?', pid, started);
}
