import { type Gate, hasEnded, isLive, type Session } from '../session/session';
import { isEndState, type State } from '../session/states';
import type { Database } from './database';

/** A session with what the store knows beside it. */
export type StoredSession = Session & {
  /** Under the logdir; `null` while it has no log. */
  logFolder: string | null;
  contextId: number | null;
};

const FIELDS = `state, since, title, command, attempt, shown_title, phase, location, info, metrics, started_at,
  ended_at, pid, gate, critical_since, critical_time, exit_code, cause, killed, id`;

type Fields = [
  state: State,
  since: number,
  title: string,
  command: string,
  attempt: number,
  shownTitle: string,
  phase: string,
  location: string,
  info: string,
  metrics: string | null,
  startedAt: number | null,
  endedAt: number | null,
  pid: number | null,
  gate: string | null,
  criticalSince: number | null,
  criticalTime: number,
  exitCode: number | null,
  cause: string | null,
  killed: number,
  id: string,
];

type Row = [...Fields, logFolder: string | null, contextId: number | null];

const NO_METRICS = Object.freeze({});
const NO_GATE: Gate = { kind: 'none' };

/** `where` is SQL on the table `sessions`. Oldest first. */
export function selectSessions(db: Database, where: string, ...parameters: unknown[]): StoredSession[] {
  // One text for all rows: handing each value from SQLite to JavaScript costs three times as much.
  const sql = `SELECT json_group_array(json_array(${FIELDS}, log_folder, context_id))
    FROM (SELECT * FROM sessions WHERE ${where} ORDER BY since, rowid)`;
  const rows = JSON.parse(db.tuples<[string]>(sql, ...parameters)[0]?.[0] ?? '[]') as Row[];
  return rows.map(fromRow);
}

export function findSession(db: Database, id: string): StoredSession | undefined {
  const row = db.tuples<Row>(`SELECT ${FIELDS}, log_folder, context_id FROM sessions WHERE id = ?`, id)[0];
  return row && fromRow(row);
}

export function sessionsIn(db: Database, states: readonly State[]): StoredSession[] {
  return selectSessions(db, `state IN (${states.map(() => '?').join()})`, ...states);
}

export function stateOf(db: Database, id: string): State | undefined {
  return db.get<{ state: State }>('SELECT state FROM sessions WHERE id = ?', id)?.state;
}

export function sessionIds(db: Database): string[] {
  return db.tuples<[string]>('SELECT id FROM sessions').map(([id]) => id);
}

export function countByState(db: Database): Map<State, number> {
  return new Map(db.tuples<[State, number]>('SELECT state, count(*) FROM sessions GROUP BY state'));
}

/** Writes the session's own fields and no history: see `commitEvents`. */
export function saveSession(db: Database, session: Session): void {
  const fields = toFields(session);
  const names = FIELDS.split(',').slice(0, -1).join();
  const marks = '?,'.repeat(fields.length - 1);
  if (db.run(`UPDATE sessions SET (${names}) = (${marks.slice(0, -1)}) WHERE id = ?`, fields).changes > 0) return;
  db.run(`INSERT INTO sessions (${FIELDS}) VALUES (${marks}?)`, fields);
}

/** The job list's row that a session came from. */
export interface Origin {
  columns: Readonly<Record<string, string>>;
  env: Readonly<Record<string, string>>;
}

export function saveOrigin(db: Database, id: string, contextId: number, { columns, env }: Origin): void {
  const sql = 'UPDATE sessions SET context_id = ?, columns = ?, row_env = ? WHERE id = ?';
  db.run(sql, contextId, jsonUnlessEmpty(columns), jsonUnlessEmpty(env), id);
}

export function readOrigin(db: Database, id: string): Origin {
  const sql = 'SELECT columns, row_env FROM sessions WHERE id = ?';
  const [columns, env] = db.tuples<[string | null, string | null]>(sql, id)[0] ?? [];
  return { columns: JSON.parse(columns ?? '{}'), env: JSON.parse(env ?? '{}') };
}

export function jsonUnlessEmpty(record: object): string | null {
  const json = JSON.stringify(record);
  return json === '{}' ? null : json;
}

function toFields(session: Session): Fields {
  const live = isLive(session) ? session : undefined;
  const ended = hasEnded(session) ? session : undefined;
  const { title, phase, location, info } = session.display;
  return [
    session.state,
    session.since,
    session.title,
    session.command,
    session.attempt,
    title,
    phase,
    location,
    info,
    jsonUnlessEmpty(session.metrics),
    (live ?? ended)?.startedAt ?? null,
    ended?.endedAt ?? null,
    live?.pid ?? null,
    live && live.gate.kind !== 'none' ? JSON.stringify(live.gate) : null,
    ended?.inCriticalSection ? ended.endedAt : (live?.criticalSince ?? null),
    (live ?? ended)?.criticalTime ?? 0,
    ended?.exitCode ?? null,
    live?.failure ?? ended?.cause ?? null,
    ended?.killed ? 1 : 0,
    session.id,
  ];
}

/** Lists read thousands of rows, so this neither spreads objects nor destructures arrays. */
function fromRow(row: Row): StoredSession {
  const state = row[0];
  const base = {
    id: row[19],
    since: row[1],
    title: row[2],
    command: row[3],
    attempt: row[4],
    display: { title: row[5], phase: row[6], location: row[7], info: row[8] },
    metrics: row[9] === null ? NO_METRICS : JSON.parse(row[9]),
    logFolder: row[20],
    contextId: row[21],
  };
  if (state === 'queued') return Object.assign(base, { state });
  if (isEndState(state)) {
    return Object.assign(base, {
      state,
      startedAt: row[10],
      endedAt: row[11] ?? row[1],
      exitCode: row[16],
      cause: row[17],
      killed: row[18] === 1,
      inCriticalSection: row[14] !== null,
      criticalTime: row[15],
    });
  }
  return Object.assign(base, {
    state,
    startedAt: row[10] ?? row[1],
    pid: row[12],
    gate: row[13] === null ? NO_GATE : (JSON.parse(row[13]) as Gate),
    criticalSince: row[14],
    criticalTime: row[15],
    failure: row[17],
  });
}

/** For a session that we started; one from screener.sh has no context. */
export function contextIdOf(db: Database, id: string): number {
  const contextId = db.tuples<[number | null]>('SELECT context_id FROM sessions WHERE id = ?', id)[0]?.[0];
  if (typeof contextId !== 'number') throw new Error(`session ${id} has no context`);
  return contextId;
}
