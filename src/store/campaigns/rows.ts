import type { Cutover } from '../../queue/cutover';
import type { Row } from '../../queue/row';
import type { State } from '../../session/states';
import type { Database } from '../database';

/** A session's place in its campaign. */
export interface Membership {
  campaignId: number;
  state: State;
  active: number;
  retries: number;
  canary: number;
  cutover: Cutover;
}

/** `ready` is queued with nothing left to come after; `aside` has ended, or waits for another row. */
export type StoredRow = Row & { stage: 'active' | 'ready' | 'aside' };

type Fields = [string, number, number, string | null, number, number, StoredRow['stage']];

const STAGE = `CASE WHEN r.active THEN 'active'
  WHEN r.state = 'queued' AND NOT EXISTS (SELECT 1 FROM campaign_after a WHERE a.session_id = r.session_id) THEN 'ready'
  ELSE 'aside' END`;

export function membershipOf(db: Database, id: string): Membership | undefined {
  const sql = `SELECT campaign_id AS campaignId, state, active, retries, canary, cutover
    FROM campaign_rows WHERE session_id = ?`;
  return db.get<Membership>(sql, id);
}

export function addRow(db: Database, campaignId: number, id: string, priority: number): void {
  db.run('INSERT INTO campaign_rows (session_id, campaign_id, priority) VALUES (?, ?, ?)', id, campaignId, priority);
}

/** Of each row's cells, only those of `columns` are kept. */
function selectRows(db: Database, columns: readonly string[], where: string, ...parameters: unknown[]): StoredRow[] {
  const cells = columns.length > 0 ? '(SELECT columns FROM sessions WHERE id = r.session_id)' : 'NULL';
  const sql = `SELECT r.session_id, position, priority, ${cells}, not_before, canary, ${STAGE}
    FROM campaign_rows r WHERE ${where}`;
  return db.tuples<Fields>(sql, ...parameters).map(([id, position, priority, json, notBefore, canary, stage]) => {
    const all: Record<string, string> = JSON.parse(json ?? '{}');
    const kept: Record<string, string> = {};
    for (const column of columns) kept[column] = Object.hasOwn(all, column) ? (all[column] ?? '') : '';
    return { id, position, priority, cells: kept, notBefore, canary: canary === 1, stage };
  });
}

export function findRow(
  db: Database,
  campaignId: number,
  id: string,
  columns: readonly string[],
): StoredRow | undefined {
  return selectRows(db, columns, 'session_id = ? AND +campaign_id = ?', id, campaignId)[0];
}

export function activeRows(db: Database, campaignId: number, columns: readonly string[]): StoredRow[] {
  return selectRows(db, columns, 'campaign_id = ? AND active = 1', campaignId);
}

/** Those that have not been admitted. */
export function queuedRows(db: Database, campaignId: number, columns: readonly string[]): StoredRow[] {
  return selectRows(db, columns, "campaign_id = ? AND state = 'queued' AND NOT active", campaignId);
}

/** How many values the rows have in a column. */
export function classCount(db: Database, campaignId: number, column: string): number {
  const sql = `SELECT count(DISTINCT columns ->> ?) FROM campaign_rows CROSS JOIN sessions ON id = session_id
    WHERE campaign_id = ?`;
  return db.tuples<[number]>(sql, `$."${column}"`, campaignId)[0]?.[0] ?? 0;
}

export function idsIn(db: Database, campaignId: number, state: State, limit = -1): string[] {
  const sql = 'SELECT session_id FROM campaign_rows WHERE campaign_id = ? AND state = ? ORDER BY position LIMIT ?';
  return db.tuples<[string]>(sql, campaignId, state, limit).flat();
}

export function hasTouchedRows(db: Database): boolean {
  return db.get('SELECT 1 FROM campaign_touched LIMIT 1') !== undefined;
}

/** The ids that have changed since the last call, by campaign. For the supervisor alone, inside a `write`. */
export function takeTouchedRows(db: Database): Map<number, string[]> {
  const sql = 'SELECT campaign_id, json_group_array(session_id) FROM campaign_touched GROUP BY campaign_id';
  const touched = db.tuples<[number, string]>(sql);
  if (touched.length > 0) db.run('DELETE FROM campaign_touched');
  return new Map(touched.map(([campaignId, ids]) => [campaignId, JSON.parse(ids)]));
}

/** The row that has been in the queue longest. */
export function firstQueuedId(db: Database, campaignId: number): string | undefined {
  const sql = `SELECT session_id FROM campaign_rows WHERE campaign_id = ? AND state = 'queued' AND NOT active
    ORDER BY position LIMIT 1`;
  return db.tuples<[string]>(sql, campaignId)[0]?.[0];
}
