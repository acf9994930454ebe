import type { Database } from '../store/database';

/** Where a session came from. One that was started by hand has no columns and no campaign. */
export interface RowOrigin {
  columns: Readonly<Record<string, string>>;
  campaign: string;
}

export const NO_ORIGIN: RowOrigin = { columns: {}, campaign: '' };

/** For `where`, with the campaign's name as its parameter. */
export const IN_CAMPAIGN =
  'id IN (SELECT session_id FROM campaign_rows WHERE campaign_id = (SELECT id FROM campaigns WHERE name = ?))';

/** By id. `where` is SQL on the table `sessions`. */
export function selectOrigins(db: Database, where: string, ...parameters: unknown[]): Map<string, RowOrigin> {
  const sql = `SELECT id, columns, (SELECT name FROM campaign_rows r JOIN campaigns c ON c.id = r.campaign_id
    WHERE r.session_id = sessions.id) FROM sessions WHERE ${where} ORDER BY rowid`;
  const rows = db.tuples<[string, string | null, string | null]>(sql, ...parameters);
  return new Map(
    rows.map(([id, columns, campaign]) => [id, { columns: JSON.parse(columns ?? '{}'), campaign: campaign ?? '' }]),
  );
}
