import { isErrorState } from '../../session/states';
import type { Database } from '../database';
import { stateOf } from '../sessions';

/** The queued rows that cannot start until an operator acts. */
const BLOCKED = `WITH RECURSIVE blocked (id) AS (
    SELECT a.session_id FROM campaign_after a INDEXED BY campaign_after_broken
      CROSS JOIN campaign_rows r ON r.session_id = a.session_id WHERE a.broken = 1 AND r.state = 'queued' AND NOT r.active
    UNION
    SELECT a.session_id FROM blocked CROSS JOIN campaign_after a ON a.after_id = blocked.id
      CROSS JOIN campaign_rows r ON r.session_id = a.session_id WHERE r.state = 'queued' AND NOT r.active
  )`;

/** Once every row of the call is queued, as it may name a later one. */
export function addAfter(db: Database, id: string, afterId: string): void {
  const state = stateOf(db, afterId);
  db.run('INSERT INTO campaign_after VALUES (?, ?, ?)', id, afterId, Number(!state || isErrorState(state)));
}

/** The ids that a row still waits for. */
export function afterOf(db: Database, id: string): string[] {
  return db.tuples<[string]>('SELECT after_id FROM campaign_after WHERE session_id = ?', id).flat();
}

/** The queued rows that are behind a failed or missing session, directly or through others. */
export function blockedIds(db: Database): Set<string> {
  return new Set(db.tuples<[string]>(`${BLOCKED} SELECT id FROM blocked`).flat());
}

/** How many of them each campaign has. */
export function blockedCounts(db: Database): Map<number, number> {
  const sql = `${BLOCKED} SELECT campaign_id, count(*) FROM blocked CROSS JOIN campaign_rows ON session_id = id GROUP BY 1`;
  return new Map(db.tuples<[number, number]>(sql));
}

/** For each blocked row, a failed or missing session that it is behind. */
export function blockers(db: Database): Map<string, string> {
  const causes = new Map(
    db.tuples<[string, string]>(
      'SELECT session_id, after_id FROM campaign_after INDEXED BY campaign_after_broken WHERE broken = 1',
    ),
  );
  const followers = `SELECT session_id FROM campaign_after CROSS JOIN campaign_rows USING (session_id)
    WHERE after_id = ? AND state = 'queued'`;
  // A map visits the entries that are added on the way.
  for (const [id, cause] of causes) {
    for (const [follower] of db.tuples<[string]>(followers, id)) if (!causes.has(follower)) causes.set(follower, cause);
  }
  return causes;
}
