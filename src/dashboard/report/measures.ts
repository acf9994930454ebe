import { hasEnded, inCriticalSection, isLive, type Session } from '../../session/session';
import type { State } from '../../session/states';
import type { Database } from '../../store/database';
import { criticalTimeOf } from '../figures';
import { type Downtime, downtimeOf } from './downtime';

export interface EndedAttempt {
  id: string;
  state: State;
  cause: string | null;
  criticalTime: number | null;
  metrics: string | null;
}

/** What a session's attempts add up to. */
export interface Measures extends Downtime {
  bytes: number | null;
}

/** By session, oldest first. `where` is SQL on the table `sessions`. */
export function endedAttempts(db: Database, where: string, ...parameters: unknown[]): Map<string, EndedAttempt[]> {
  const sql = `SELECT session_id AS id, state, cause, critical_time AS criticalTime, metrics FROM attempts
    WHERE state IS NOT NULL AND session_id IN (SELECT id FROM sessions WHERE ${where}) ORDER BY serial`;
  return byId(db.all<EndedAttempt>(sql, ...parameters));
}

export function byId<Row extends { id: string }>(rows: readonly Row[]): Map<string, Row[]> {
  const groups = new Map<string, Row[]>();
  for (const row of rows) if (!groups.get(row.id)?.push(row)) groups.set(row.id, [row]);
  return groups;
}

export function measuresOf(session: Session, attempts: readonly EndedAttempt[], now: number): Measures {
  const runs = attempts.map(({ state, criticalTime, metrics }) => ({
    leftDown: state === 'critical',
    criticalTime: criticalTime ?? 0,
    metrics: JSON.parse(metrics ?? '{}') as Session['metrics'],
  }));
  // The attempt under way has no record yet, and one that screener.sh ran has none at all.
  if (isLive(session) || (hasEnded(session) && attempts.length === 0)) {
    const criticalTime = criticalTimeOf(session, hasEnded(session) ? session.endedAt : now);
    runs.push({ leftDown: inCriticalSection(session), criticalTime, metrics: session.metrics });
  }
  const { downtimeSeconds, downtimeIsMinimum } = downtimeOf(
    runs.map(({ leftDown, criticalTime, metrics }) => ({
      leftDown,
      criticalTime,
      reported: metrics['downtime_seconds'],
    })),
  );
  const bytes = runs.findLast(({ metrics }) => metrics['bytes'] !== undefined)?.metrics['bytes'] ?? null;
  return { downtimeSeconds, downtimeIsMinimum, bytes };
}

export function sortedDowntimes(all: readonly Measures[]): number[] {
  return all.flatMap(({ downtimeSeconds }) => downtimeSeconds ?? []).sort((a, b) => a - b);
}

export function totalBytes(all: readonly Measures[]): number {
  return all.reduce((sum, { bytes }) => sum + (bytes ?? 0), 0);
}
