import type { EndedSession, Session } from '../session/session';
import type { EndState } from '../session/states';
import { bootId } from '../system/processes';
import type { Database } from './database';
import { jsonUnlessEmpty } from './sessions';

export type StopReason = 'killed' | 'silent';

/** An attempt that has, or is about to get, a terminal. */
export interface OpenAttempt {
  serial: number;
  id: string;
  number: number;
  key: string;
  boot: string;
  logOffset: number | null;
  stop: StopReason | null;
  stopSignalledAt: number | null;
  /** Set once it has ended; its terminal may stay open for a while. */
  state: EndState | null;
}

export interface AttemptRecord {
  number: number;
  startedAt: number | null;
  endedAt: number | null;
  state: EndState | null;
  exitCode: number | null;
  cause: string | null;
  criticalTime: number | null;
  metrics: Readonly<Record<string, number>>;
}

const SELECT_OPEN = `SELECT serial, session_id AS id, number, key, boot, log_offset AS logOffset, stop,
  stop_signalled_at AS stopSignalledAt, state FROM attempts WHERE open = 1`;

export function insertAttempt(db: Database, session: Session): void {
  const sql = `INSERT INTO attempts (session_id, number, key, boot, open) VALUES (?, ?, lower(hex(randomblob(10))), ?, 1)`;
  db.run(sql, session.id, session.attempt, bootId());
}

export function openAttemptsAfter(db: Database, serial: number): OpenAttempt[] {
  return db.all<OpenAttempt>(`${SELECT_OPEN} AND serial > ? ORDER BY serial`, serial);
}

export function attemptsToStop(db: Database): OpenAttempt[] {
  return db.all<OpenAttempt>(`${SELECT_OPEN} AND stop IS NOT NULL`);
}

/** The latest attempt of a session, while its terminal is open or still to be opened. */
export function openAttemptOf(db: Database, id: string): OpenAttempt | undefined {
  return db.get<OpenAttempt>(`${SELECT_OPEN} AND session_id = ? ORDER BY number DESC LIMIT 1`, id);
}

export function hasOpenAttempts(db: Database): boolean {
  return db.get('SELECT 1 FROM attempts WHERE open = 1 LIMIT 1') !== undefined;
}

/** Asks the supervisor to end a session's job, or to close the terminal that an ended job has left open. */
export function requestStop(db: Database, id: string): void {
  db.run("UPDATE attempts SET stop = 'killed' WHERE session_id = ? AND open = 1", id);
}

/** The serials of the open attempts whose logs have their headers. */
export function attemptsWithLog(db: Database): number[] {
  const sql = 'SELECT json_group_array(serial) FROM attempts WHERE open = 1 AND log_offset IS NOT NULL';
  return JSON.parse(db.tuples<[string]>(sql)[0]?.[0] ?? '[]');
}

export function logOffsetOf(db: Database, serial: number): number | null {
  return db.tuples<[number | null]>('SELECT log_offset FROM attempts WHERE serial = ?', serial)[0]?.[0] ?? null;
}

export function saveProgress(db: Database, { serial, logOffset, stop, stopSignalledAt }: OpenAttempt): void {
  const sql = 'UPDATE attempts SET log_offset = ?, stop = ifnull(stop, ?), stop_signalled_at = ? WHERE serial = ?';
  db.run(sql, logOffset, stop, stopSignalledAt, serial);
}

export function closeAttempt(db: Database, serial: number): void {
  db.run('UPDATE attempts SET open = 0 WHERE serial = ?', serial);
}

/** False when the session had no attempt under way, as one that is cancelled in the queue. */
export function recordAttemptEnd(db: Database, session: EndedSession): boolean {
  const { startedAt, endedAt, state, exitCode, cause, criticalTime, metrics, id, attempt } = session;
  const { changes } = db.run(
    `UPDATE attempts SET (started_at, ended_at, state, exit_code, cause, critical_time, metrics) = (?, ?, ?, ?, ?, ?, ?)
     WHERE session_id = ? AND number = ? AND state IS NULL`,
    [startedAt, endedAt, state, exitCode, cause, criticalTime, jsonUnlessEmpty(metrics), id, attempt],
  );
  return changes > 0;
}

/** All attempts of a session. One that is under way has only its number. */
export function attemptsOf(db: Database, id: string): AttemptRecord[] {
  const sql = `SELECT number, started_at AS startedAt, ended_at AS endedAt, state, exit_code AS exitCode, cause,
    critical_time AS criticalTime, metrics FROM attempts WHERE session_id = ? ORDER BY number`;
  const rows = db.all<Omit<AttemptRecord, 'metrics'> & { metrics: string | null }>(sql, id);
  return rows.map((row) => ({ ...row, metrics: JSON.parse(row.metrics ?? '{}') }));
}

/** The session is live, or queued and about to start. */
export function hasAttemptUnderWay(db: Database, id: string): boolean {
  return db.get('SELECT 1 FROM attempts WHERE session_id = ? AND open = 1 AND state IS NULL', id) !== undefined;
}
