import type { Database } from './database';

export function readMeta(db: Database, name: string): string | undefined {
  return db.get<{ value: string }>('SELECT value FROM meta WHERE name = ?', name)?.value;
}

/** `undefined` removes the entry. */
export function writeMeta(db: Database, name: string, value: string | undefined): void {
  if (readMeta(db, name) === value) return;
  if (value === undefined) db.run('DELETE FROM meta WHERE name = ?', name);
  else db.run('INSERT OR REPLACE INTO meta VALUES (?, ?)', name, value);
}
