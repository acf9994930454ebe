import type { Session } from '../session/session';
import type { State } from '../session/states';
import type { Database } from './database';

export interface HistoryEntry {
  /** Rises with every entry of any session. */
  serial: number;
  id: string;
  attempt: number;
  at: number;
  event: 'state' | 'critical-enter' | 'critical-leave' | 'note';
  state: State;
  detail: string | null;
}

const SELECT = 'SELECT serial, session_id AS id, attempt, at, event, state, detail FROM history';

export function addHistory(
  db: Database,
  session: Session,
  at: number,
  event: HistoryEntry['event'],
  detail: string | null,
): void {
  const sql = 'INSERT INTO history (session_id, attempt, at, event, state, detail) VALUES (?, ?, ?, ?, ?, ?)';
  db.run(sql, session.id, session.attempt, at, event, session.state, detail);
}

export function historyOf(db: Database, id: string): HistoryEntry[] {
  return db.all<HistoryEntry>(`${SELECT} WHERE session_id = ? ORDER BY serial`, id);
}
