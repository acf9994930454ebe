import type { Database } from '../store/database';

/** Where a session came from. One that was started by hand has no columns and no campaign. */
export interface RowOrigin {
  columns: Readonly<Record<string, string>>;
  campaign: string;
}

export const NO_ORIGIN: RowOrigin = { columns: {}, campaign: '' };

/** By id. `where` is SQL on the table `sessions`. */
export function selectOrigins(db: Database, where: string, ...parameters: unknown[]): Map<string, RowOrigin> {
  const sql = `SELECT id, columns, '' FROM sessions WHERE ${where} ORDER BY rowid`;
  const rows = db.tuples<[string, string | null, string | null]>(sql, ...parameters);
  return new Map(
    rows.map(([id, columns, campaign]) => [id, { columns: JSON.parse(columns ?? '{}'), campaign: campaign ?? '' }]),
  );
}
