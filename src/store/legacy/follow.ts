import { existsSync } from 'node:fs';
import { logPath } from '../../session/log-files';
import { isLive, type LiveSession, type Session } from '../../session/session';
import { END_STATES } from '../../session/states';
import { type SessionEvent, transition } from '../../session/transition';
import type { SessionSettings } from '../../session/variables';
import { ifPresent } from '../../system/errors';
import { commitEvents } from '../changes';
import type { Database } from '../database';
import { findSession } from '../sessions';
import { eventsInLog } from './events';
import { placeLog, recordOldAttempt } from './import';
import { readOpening } from './old-log';
import { type Followed, readFollowed, writeFollowed } from './progress';

interface News {
  events: SessionEvent[];
  offset: number;
  folder: string;
}

/** A job that screener.sh started and that has not ended. We know it only by its log and its flagfiles. */
export function isLegacyJob(session: Session | undefined): session is LiveSession {
  return session !== undefined && isLive(session) && session.pid === null;
}

/** Catches up on the jobs that screener.sh still runs. */
export function followLegacy(db: Database, settings: SessionSettings): void {
  const changes = (entry: Followed): boolean => {
    const session = findSession(db, entry.id);
    if (!isLegacyJob(session)) return true;
    const { events, offset } = newsOf(settings, session, entry);
    return offset !== entry.offset || events.some((event) => transition(session, event) !== session);
  };
  if (!readFollowed(db).some(changes)) return;
  db.write(() =>
    writeFollowed(
      db,
      readFollowed(db).flatMap((entry) => catchUp(db, settings, entry) ?? []),
    ),
  );
}

function catchUp(db: Database, settings: SessionSettings, entry: Followed): Followed | undefined {
  const before = findSession(db, entry.id);
  if (!isLegacyJob(before)) return undefined;
  const { events, offset, folder } = newsOf(settings, before, entry);
  placeLog(db, entry.id, folder);
  const after = commitEvents(db, before, events);
  recordOldAttempt(db, after);
  return isLive(after) ? { ...entry, offset } : undefined;
}

function newsOf(settings: SessionSettings, session: LiveSession, entry: Followed): News {
  const running = ifPresent(() => eventsInLog(settings, { ...entry, folder: 'running' }));
  if (running) return { ...running, folder: 'running' };
  // The old script has moved the log, perhaps behind an earlier one. An earlier attempt's log says nothing of this one.
  for (const folder of END_STATES) {
    const path = logPath(settings.screener_logdir, folder, entry.id);
    const opening = existsSync(path) ? readOpening(path, entry.id) : undefined;
    if (!opening || opening.at < session.startedAt) continue;
    const { events } = eventsInLog(settings, {
      id: entry.id,
      folder,
      openedAt: opening.offset,
      offset: opening.offset,
    });
    if (folder === 'done') events.push({ kind: 'cleared', at: Date.now() });
    return { events, offset: 0, folder };
  }
  // A log that is missing shows no end: the job may well go on.
  return { events: [], offset: entry.offset, folder: 'running' };
}
