import { hasEnded, inCriticalSection, isLive, shownInfo, shownTitle } from '../../session/session';
import { logOf } from '../../store/logs';
import type { StoredSession } from '../../store/sessions';

export function isoTime(at: number | null | undefined): string | null {
  return typeof at === 'number' ? new Date(at).toISOString() : null;
}

/** Scripts rely on these fields: add to them, and never change one. */
export function sessionJson(logdir: string, session: StoredSession): Record<string, unknown> {
  const live = isLive(session) ? session : undefined;
  const ended = hasEnded(session) ? session : undefined;
  return {
    id: session.id,
    state: session.state,
    title: shownTitle(session),
    command: session.command,
    exitCode: ended?.exitCode ?? null,
    cause: ended?.cause ?? null,
    inCriticalSection: inCriticalSection(session),
    attempt: session.attempt,
    pid: live?.pid ?? null,
    log: logOf(logdir, session),
    startedAt: isoTime((live ?? ended)?.startedAt),
    endedAt: isoTime(ended?.endedAt),
    since: isoTime(session.since),
    phase: session.display.phase || null,
    location: session.display.location || null,
    info: shownInfo(session) || null,
    metrics: session.metrics,
  };
}
