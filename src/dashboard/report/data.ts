import { hasEnded, inCriticalSection, shownTitle } from '../../session/session';
import { isErrorState, isGateMode, STATES, type State } from '../../session/states';
import type { Database } from '../../store/database';
import type { HistoryEntry } from '../../store/history';
import { type StoredSession, selectSessions } from '../../store/sessions';
import { IN_CAMPAIGN, type RowOrigin, selectOrigins } from '../origins';
import { inSnapshot } from '../snapshot';
import { percentile } from './downtime';
import {
  byId,
  type EndedAttempt,
  endedAttempts,
  type Measures,
  measuresOf,
  sortedDowntimes,
  totalBytes,
} from './measures';
import { type Stretch, secondsIn, stretchesOf } from './timeline';

/** One resource over all its attempts. Times are milliseconds since the epoch. */
export interface Resource extends RowOrigin, Measures {
  id: string;
  title: string;
  state: State;
  /** It counts as done because an operator said so. */
  cleared: boolean;
  attempts: number;
  exitCode: number | null;
  cause: string | null;
  startedAt: number | null;
  endedAt: number | null;
  durationSeconds: number | null;
  queuedSeconds: number;
  runningSeconds: number;
  gateSeconds: number;
  inCriticalSection: boolean;
  stretches: readonly Stretch[];
}

export interface Summary {
  sessions: number;
  states: Record<State, number>;
  cleared: number;
  retried: number;
  bytes: number;
  downtime: {
    count: number;
    totalSeconds: number;
    medianSeconds: number | null;
    p95Seconds: number | null;
    maxSeconds: number | null;
  };
}

export interface Report {
  at: number;
  campaign: string | null;
  columnNames: readonly string[];
  resources: readonly Resource[];
  summary: Summary;
}

type Entry = Pick<HistoryEntry, 'id' | 'at' | 'event' | 'state'>;

/** Purged sessions are part of it: they were migrated too. */
export function readReport(db: Database, campaign: string | null, at: number): Report {
  const [where, ...parameters] = campaign === null ? ['1'] : [IN_CAMPAIGN, campaign];
  const chosen = `session_id IN (SELECT id FROM sessions WHERE ${where})`;
  const resources = inSnapshot(db, () => {
    const origins = selectOrigins(db, where, ...parameters);
    const history = byId(
      db.all<Entry>(
        `SELECT session_id AS id, at, event, state FROM history WHERE ${chosen} ORDER BY serial`,
        ...parameters,
      ),
    );
    const attempts = endedAttempts(db, where, ...parameters);
    const sessions = new Map(selectSessions(db, where, ...parameters).map((session) => [session.id, session]));
    return [...origins].flatMap(([id, origin]) => {
      const session = sessions.get(id);
      return session ? resourceOf(session, origin, attempts.get(id) ?? [], history.get(id) ?? [], at) : [];
    });
  });
  const columnNames = [...new Set(resources.flatMap(({ columns }) => Object.keys(columns)))];
  return { at, campaign, columnNames, resources, summary: summarise(resources) };
}

function resourceOf(
  session: StoredSession,
  origin: RowOrigin,
  attempts: readonly EndedAttempt[],
  history: readonly Entry[],
  now: number,
): Resource {
  const ended = hasEnded(session) ? session : undefined;
  const recorded =
    history.some(({ state }) => state === 'running') || !('startedAt' in session) || session.startedAt === null;
  // A session that screener.sh ran has only its start and its end.
  const start: Entry[] = recorded
    ? []
    : [{ id: session.id, at: session.startedAt ?? now, event: 'state', state: 'running' }];
  const end: Entry[] =
    history.at(-1)?.state === session.state
      ? []
      : [{ id: session.id, at: session.since, event: 'state', state: session.state }];
  const stretches = stretchesOf([...start, ...history, ...end], now);
  const startedAt = stretches.find(({ state }) => state === 'running')?.from ?? null;
  const cleared = session.state === 'done' && isErrorState(stretches.at(-2)?.state ?? '');
  return {
    columns: origin.columns,
    campaign: origin.campaign,
    id: session.id,
    title: shownTitle(session),
    state: session.state,
    cleared,
    attempts: session.attempt,
    exitCode: ended?.exitCode ?? null,
    cause: (cleared ? attempts.at(-1)?.cause : ended?.cause) ?? null,
    startedAt,
    endedAt: ended?.endedAt ?? null,
    durationSeconds: startedAt === null ? null : Math.max(0, (ended?.endedAt ?? now) - startedAt) / 1000,
    queuedSeconds: secondsIn(stretches, (state) => state === 'queued'),
    runningSeconds: secondsIn(stretches, (state) => state === 'running'),
    gateSeconds: secondsIn(stretches, isGateMode),
    inCriticalSection: inCriticalSection(session),
    stretches,
    ...measuresOf(session, attempts, now),
  };
}

function summarise(resources: readonly Resource[]): Summary {
  const states = Object.fromEntries(STATES.map((state) => [state, 0])) as Record<State, number>;
  for (const { state } of resources) states[state]++;
  const downtimes = sortedDowntimes(resources);
  return {
    sessions: resources.length,
    states,
    cleared: resources.filter(({ cleared }) => cleared).length,
    retried: resources.filter(({ attempts }) => attempts > 1).length,
    bytes: totalBytes(resources),
    downtime: {
      count: downtimes.length,
      totalSeconds: Math.round(downtimes.reduce((sum, seconds) => sum + seconds, 0) * 1000) / 1000,
      medianSeconds: percentile(downtimes, 0.5),
      p95Seconds: percentile(downtimes, 0.95),
      maxSeconds: percentile(downtimes, 1),
    },
  };
}
