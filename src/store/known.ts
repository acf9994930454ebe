import type { Known } from '../joblist/selection';
import { LIVE_STATES } from '../session/states';
import type { Database } from './database';
import { stateOf } from './sessions';

/** What selecting from a job list needs to know of a logdir. It holds only within the `write` that reads it. */
export function knownSessions(db: Database): Known {
  const sql = 'SELECT id, columns FROM sessions WHERE state IN (SELECT value FROM json_each(?))';
  const active = db.tuples<[string, string | null]>(sql, JSON.stringify(['queued', ...LIVE_STATES]));
  return {
    stateOf: (id) => stateOf(db, id),
    active: active.map(([id, columns]) => ({ id, columns: JSON.parse(columns ?? '{}') })),
  };
}
