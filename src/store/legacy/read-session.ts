import { existsSync } from 'node:fs';
import { logPath } from '../../session/log-files';
import { BLANK_DISPLAY, hasEnded, type LiveSession, type Session } from '../../session/session';
import { isEndState } from '../../session/states';
import { transition } from '../../session/transition';
import type { SessionSettings } from '../../session/variables';
import { eventsInLog } from './events';
import { readOpening } from './old-log';

export interface OldSession {
  session: Session;
  /** Where its latest log is, where the attempt starts in it, and how far that was read. */
  folder: string;
  openedAt: number;
  offset: number;
}

/** The session that the logs of one id tell of. Of several logs, a running one counts, else the latest. */
export function readOldSession(
  settings: SessionSettings,
  id: string,
  folders: readonly string[],
): OldSession | undefined {
  const logs = folders
    .filter((folder) => existsSync(logPath(settings.screener_logdir, folder, id)))
    .map((folder) => readLog(settings, id, folder));
  const running = logs.find(({ folder }) => folder === 'running');
  return running ?? logs.sort((a, b) => b.session.since - a.session.since)[0];
}

function readLog(settings: SessionSettings, id: string, folder: string): OldSession {
  const { offset: openedAt, at, title, command } = readOpening(logPath(settings.screener_logdir, folder, id), id);
  const started: LiveSession = {
    id,
    title,
    command,
    attempt: 1,
    state: 'running',
    since: at,
    startedAt: at,
    pid: null,
    display: BLANK_DISPLAY,
    metrics: {},
    gate: { kind: 'none' },
    criticalSince: null,
    criticalTime: 0,
    failure: null,
  };
  const { events, offset } = eventsInLog(settings, { id, folder, openedAt, offset: openedAt });
  const session = events.reduce<Session>(transition, started);
  // The folder outranks the log's last line: an operator may have cleared it.
  const state = folder.replace('archive/', '');
  if (!hasEnded(session) || !isEndState(state)) return { session, folder, openedAt, offset };
  const cleared = state === 'done' ? { cause: null, inCriticalSection: false } : {};
  return { session: { ...session, state, ...cleared }, folder, openedAt, offset };
}
