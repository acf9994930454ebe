import { type Gate, infoWith, type Listed } from '../session/session';
import { isEndState, type State } from '../session/states';
import type { Database } from './database';

type Row = [
  id: string,
  state: State,
  since: number,
  title: string,
  phase: string,
  location: string,
  info: string,
  gate: Gate | null,
  inCriticalSection: number,
  cause: string | null,
];

/** As `selectSessions`, but only what a list shows, which takes half the time. */
export function selectListed(db: Database, where: string): Listed[] {
  const sql = `SELECT '[' || ifnull(group_concat(line), '') || ']' FROM (
    SELECT json_array(id, state, since, iif(shown_title = '', title, shown_title), phase, location, info, json(gate),
      critical_since IS NOT NULL, cause) AS line
    FROM sessions WHERE ${where} ORDER BY since, rowid)`;
  return (JSON.parse(db.tuples<[string]>(sql)[0]?.[0] ?? '[]') as Row[]).map((row) => ({
    id: row[0],
    state: row[1],
    since: row[2],
    title: row[3],
    phase: row[4],
    location: row[5],
    info: infoWith(row[6], row[7]),
    inCriticalSection: row[8] === 1,
    cause: row[9] !== null && isEndState(row[1]) ? row[9] : null,
  }));
}
