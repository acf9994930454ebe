import { hasEnded, isLive } from '../../session/session';
import { exitCodes } from '../../session/variables';
import { openAttemptOf, requestStop } from '../../store/attempts';
import { commitEvents } from '../../store/changes';
import { readContext } from '../../store/contexts';
import type { Database } from '../../store/database';
import { addHistory } from '../../store/history';
import { contextIdOf, type StoredSession } from '../../store/sessions';
import type { Workspace } from '../../store/workspace';
import { UserError } from '../../system/errors';
import { pollUntil } from '../../system/time';
import { ensureSupervisor, findSupervisor, pokeSupervisor } from '../control';
import { requireSession } from './find';

/** Beyond the grace: the time for KILL to work and the log to be completed. */
const MARGIN_SECONDS = 20;

/** Asks for the end of sessions, all or none, and returns their ids. A queued one ends at once. */
export function killSessions(workspace: Workspace, user: string, names: readonly string[]): string[] {
  const { db } = workspace;
  findSupervisor(workspace);
  const ids = db.write(() => {
    const sessions = new Map(names.map((name) => requireSession(db, name)).map((session) => [session.id, session]));
    for (const session of sessions.values()) killSession(db, session, user, Date.now());
    return [...sessions.keys()];
  });
  pokeSupervisor(workspace);
  return ids;
}

/** Inside a `write`. */
export function killSession(db: Database, session: StoredSession, user: string, now: number): void {
  const attempt = openAttemptOf(db, session.id);
  if (!attempt && hasEnded(session)) throw new UserError(`"${session.id}" has ended already, as ${session.state}.`);
  if (!attempt && isLive(session)) {
    throw new UserError(
      `"${session.id}" was started by screener.sh: end it in its screen session. ` +
        'Once it is gone, "clear-failed" marks it done, and "forget" lets it start again.',
    );
  }
  addHistory(db, session, now, 'note', `kill by ${user}`);
  requestStop(db, session.id);
  if (session.state !== 'queued' || attempt?.state === null) return;
  const codes = exitCodes(readContext(db, contextIdOf(db, session.id)).values);
  commitEvents(db, session, [{ kind: 'ended', outcome: { kind: 'killed', code: null }, codes, at: now }]);
}

/** Waits until their processes and terminals are gone, and returns those that are still there after the grace. */
export async function untilKilled(workspace: Workspace, ids: readonly string[]): Promise<string[]> {
  const { db } = workspace;
  const graces = ids.map((id) => {
    const { kill_grace, critical_kill_grace } = readContext(db, contextIdOf(db, id)).values;
    return Math.max(kill_grace, critical_kill_grace);
  });
  let left = [...ids];
  await pollUntil(
    () => {
      left = left.filter((id) => openAttemptOf(db, id)?.stop);
      if (left.length > 0) ensureSupervisor(workspace);
      return left.length === 0;
    },
    (graces.reduce((a, b) => Math.max(a, b), 0) + MARGIN_SECONDS) * 1000,
  );
  return left;
}
