import type { Database } from '../store/database';

/** Runs several queries on one state of the database. */
export function inSnapshot<T>(db: Database, read: () => T): T {
  db.run('BEGIN');
  try {
    return read();
  } finally {
    db.run('COMMIT');
  }
}
