import { logPath } from '../../session/log-files';
import { hasEnded, type Session } from '../../session/session';
import type { SessionSettings } from '../../session/variables';
import { ifPresent } from '../../system/errors';
import { insertAttempt, recordAttemptEnd } from '../attempts';
import type { Database } from '../database';
import { addHistory } from '../history';
import { wantLogIn } from '../logs';
import { findSession, saveSession } from '../sessions';
import { changedAt } from './old-log';
import { forgottenAt, readFollowed, writeFollowed } from './progress';
import { type OldSession, readOldSession } from './read-session';

/**
 * Gives the logs that screener.sh left a session each, so that no finished migration is repeated. It can be
 * repeated, as the old script may stay in use after our first look. `logs` has the folders of each id's logs.
 */
export function importLegacy(db: Database, settings: SessionSettings, logs: Map<string, string[]>): void {
  const sql = `SELECT id, CASE WHEN context_id IS NULL AND ended_at IS NOT NULL AND log_goal IS NULL THEN log_folder END
    FROM sessions`;
  const importedInto = new Map(db.tuples<[string, string | null]>(sql));
  const worthReading = ([id, folders]: [string, string[]]): boolean => {
    const known = importedInto.get(id);
    if (known !== undefined) return known !== null && (folders.includes('running') || !folders.includes(known));
    const changed = (folder: string): number =>
      ifPresent(() => changedAt(logPath(settings.screener_logdir, folder, id))) ?? 0;
    return folders.some((folder) => changed(folder) > forgottenAt(db, id));
  };
  // Reading can take long, so it holds no lock.
  const found = [...logs].filter(worthReading).flatMap(([id, folders]) => readOldSession(settings, id, folders) ?? []);
  if (!found.some((old) => isNews(db, old))) return;
  db.write(() => {
    const followed = new Map(readFollowed(db).map((entry) => [entry.id, entry]));
    for (const old of found.filter((each) => isNews(db, each))) {
      const { session, openedAt, offset } = old;
      store(db, old);
      if (!hasEnded(session)) followed.set(session.id, { id: session.id, openedAt, offset });
    }
    writeFollowed(db, [...followed.values()]);
  });
}

/** A session of ours is never replaced; an imported one only by a later attempt, or when it was cleared or moved. */
function isNews(db: Database, { session, folder }: OldSession): boolean {
  const startedAt = 'startedAt' in session ? (session.startedAt ?? 0) : 0;
  const known = findSession(db, session.id);
  if (!known) return startedAt > forgottenAt(db, session.id);
  if (known.contextId !== null || !hasEnded(known) || folder === known.logFolder) return false;
  const moved = folder !== 'running' && (session.state === known.state || session.state === 'done');
  return startedAt > (known.startedAt ?? 0) || (startedAt === known.startedAt && moved);
}

/** It enters no state in the history, so that nobody is notified of what happened long ago. */
function store(db: Database, { session: read, folder }: OldSession): void {
  const session = { ...read, attempt: (findSession(db, read.id)?.attempt ?? 0) + 1 };
  saveSession(db, session);
  placeLog(db, session.id, folder);
  addHistory(db, session, session.since, 'note', `imported from ${folder}/ of screener.sh`);
  recordOldAttempt(db, session);
  if (hasEnded(session) && folder === 'running') wantLogIn(db, session.id, session.state);
}

export function placeLog(db: Database, id: string, folder: string): void {
  db.run('UPDATE sessions SET log_folder = ? WHERE id = ?', folder, id);
}

/** Only once it has ended: the supervisor takes an open attempt for one of its own. */
export function recordOldAttempt(db: Database, session: Session): void {
  if (!hasEnded(session)) return;
  insertAttempt(db, session);
  recordAttemptEnd(db, session);
  db.run('UPDATE attempts SET open = 0 WHERE session_id = ?', session.id);
}
