import type { Notification } from '../notify/api';
import type { Database } from './database';

export type Notice = Omit<Notification, 'key'>;

export interface Addressee {
  plugin: string;
  recipient: string;
  urgent: boolean;
  contextId: number;
  ownContext: boolean;
}

export interface OutboxEntry {
  serial: number;
  plugin: string;
  recipient: string;
  state: 'pending' | 'sending' | 'sent' | 'failed';
  /** When it is tried next; when it was sent or given up. */
  at: number;
  tries: number;
  error: string | null;
  notice: Omit<Notification, 'logTail'>;
}

const IS_UNSENT = "state IN ('pending', 'sending', 'failed')";

export function addToOutbox(db: Database, { logTail, ...notice }: Notice, addressees: readonly Addressee[]): void {
  const { lastInsertRowid: serial } = db.run(
    "INSERT INTO notices (data, log_tail) VALUES (json_set(?, '$.key', lower(hex(randomblob(16)))), ?)",
    JSON.stringify(notice),
    logTail,
  );
  const sql = `INSERT INTO outbox (notice, plugin, recipient, urgent, context_id, own_context, state, at)
    VALUES (?, ?, ?, ?, ?, ?, 'pending', ?)`;
  for (const { plugin, recipient, urgent, contextId, ownContext } of addressees) {
    db.run(sql, serial, plugin, recipient, Number(urgent), contextId, Number(ownContext), Date.now());
  }
}

/** Those that are given up or have met an error; not those that are merely on their way. */
export function countUndelivered(db: Database): number {
  return db.tuples<[number]>(`SELECT count(*) FROM outbox WHERE ${IS_UNSENT} AND error IS NOT NULL`)[0]?.[0] ?? 0;
}

export function hasMailToSend(db: Database): boolean {
  return db.get("SELECT 1 FROM outbox WHERE state IN ('pending', 'sending') LIMIT 1") !== undefined;
}

export function outboxEntries(db: Database, withSent: boolean): OutboxEntry[] {
  const sql = `SELECT outbox.serial, plugin, recipient, state, at, tries, error, data AS notice
    FROM outbox JOIN notices ON notices.serial = notice ${withSent ? '' : `WHERE ${IS_UNSENT}`} ORDER BY outbox.serial`;
  const rows = db.all<Omit<OutboxEntry, 'notice'> & { notice: string }>(sql);
  return rows.map((row) => ({ ...row, notice: JSON.parse(row.notice) }));
}

/** Makes entries due, with all their time before them. `contextId` is one that was stored for them. */
export function retryEntries(db: Database, serials: readonly number[], contextId?: number): void {
  const chosen = "serial IN (SELECT value FROM json_each(?)) AND state IN ('pending', 'failed')";
  const list = JSON.stringify(serials);
  db.run(`UPDATE outbox SET state = 'pending', at = ?, failing_since = NULL WHERE ${chosen}`, Date.now(), list);
  if (contextId === undefined) return;
  const old = ownContexts(db, chosen, list);
  db.run(`UPDATE outbox SET context_id = ?, own_context = 1 WHERE ${chosen}`, contextId, list);
  dropUnusedContexts(db, [...old, contextId]);
}

/** Ends the pause after a failed try. Returns the serials of the entries that were in one. */
export function hurryEntries(db: Database, now: number): number[] {
  const sql = "UPDATE outbox SET at = ? WHERE state = 'pending' AND error IS NOT NULL RETURNING serial";
  return db.tuples<[number]>(sql, now).flat();
}

/** Whether any of these entries is being sent or is due. */
export function anyUnderWay(db: Database, serials: readonly number[], now: number): boolean {
  const sql = `SELECT 1 FROM outbox WHERE serial IN (SELECT value FROM json_each(?))
    AND (state = 'sending' OR (state = 'pending' AND at <= ?)) LIMIT 1`;
  return db.get(sql, JSON.stringify(serials), now) !== undefined;
}

export function dropEntries(db: Database, serials: readonly number[]): void {
  dropWhere(db, 'serial IN (SELECT value FROM json_each(?))', JSON.stringify(serials));
}

export function dropSentBefore(db: Database, time: number): void {
  dropWhere(db, "state = 'sent' AND at < ?", time);
}

function dropWhere(db: Database, where: string, parameter: unknown): void {
  const contexts = ownContexts(db, where, parameter);
  if (db.run(`DELETE FROM outbox WHERE ${where}`, parameter).changes === 0) return;
  db.run('DELETE FROM notices WHERE serial NOT IN (SELECT notice FROM outbox)');
  dropUnusedContexts(db, contexts);
}

function ownContexts(db: Database, where: string, parameter: unknown): number[] {
  return db.tuples<[number]>(`SELECT DISTINCT context_id FROM outbox WHERE own_context AND ${where}`, parameter).flat();
}

function dropUnusedContexts(db: Database, ids: readonly number[]): void {
  const sql = 'DELETE FROM contexts WHERE id = ? AND NOT EXISTS (SELECT 1 FROM outbox WHERE context_id = contexts.id)';
  for (const id of ids) db.run(sql, id);
}
