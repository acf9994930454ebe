import { existsSync, readdirSync } from 'node:fs';
import { removeLeftFlagfiles } from '../session/flagfiles';
import { appendOnce, logPath, moveLog } from '../session/log-files';
import { errorMessage, ifPresent } from '../system/errors';
import { sizeOf } from '../system/files';
import type { Database } from './database';
import type { StoredSession } from './sessions';
import type { Workspace } from './workspace';

interface Unsettled {
  id: string;
  folder: string | null;
  goal: string;
  pending: string | null;
}

/** Records where a log belongs and which lines it lacks. `settleLogs` makes it so, after the commit. */
export function wantLogIn(db: Database, id: string, folder: string, lines?: string): void {
  const sql = "UPDATE sessions SET log_goal = ?, log_pending = nullif(ifnull(log_pending, '') || ?, '') WHERE id = ?";
  db.run(sql, folder, lines ?? '', id);
}

/** Stands for the folder of a log that `purge` has deleted. */
export const DELETED = 'archive/deleted';

export function logOf(logdir: string, { id, logFolder }: StoredSession): string | null {
  return logFolder === null || logFolder === DELETED ? null : logPath(logdir, logFolder, id);
}

/** SQL for the sessions that `purge` has taken out of the lists. */
export const IS_PURGED = "(state = 'done' AND log_goal IS NULL AND ifnull(log_folder, '') LIKE 'archive/%')";

export function logsAreSettled(db: Database): boolean {
  return db.get('SELECT 1 FROM sessions WHERE log_goal IS NOT NULL LIMIT 1') === undefined;
}

/**
 * Brings logs in line with the committed state. It can be repeated after a crash at any point.
 * A log that cannot be settled holds up no other; the first such failure is returned.
 */
export function settleLogs({ db, logdir }: Workspace, limit = Infinity): string | undefined {
  if (logsAreSettled(db)) return undefined;
  return db.write(() => {
    const unsettled = db.all<Unsettled>(
      `SELECT id, log_folder AS folder, log_goal AS goal, log_pending AS pending
       FROM sessions INDEXED BY sessions_unsettled WHERE log_goal IS NOT NULL ORDER BY since, rowid`,
    );
    const settled = new Set<string>();
    let failure: string | undefined;
    for (const log of unsettled) {
      if (settled.size >= limit) break;
      try {
        settle(db, logdir, log);
        settled.add(log.id);
      } catch (error) {
        failure ??= errorMessage(error);
      }
    }
    removeLeftFlagfiles(logdir, ifPresent(() => readdirSync(`${logdir}/running`)) ?? [], settled);
    return failure;
  });
}

function settle(db: Database, logdir: string, { id, folder, goal, pending }: Unsettled): void {
  const to = logPath(logdir, goal, id);
  const from = folder === null || folder === goal ? undefined : logPath(logdir, folder, id);
  // The lines go in first, so that a log is whole when it appears in its folder.
  if (pending) appendOnce(from && existsSync(from) ? from : to, pending);
  if (from) moveLog(from, to);
  const place = pending || folder !== null ? goal : null;
  db.run('UPDATE sessions SET log_folder = ?, log_goal = NULL, log_pending = NULL WHERE id = ?', place, id);
  if (goal !== 'running') return;
  db.run('UPDATE attempts SET log_offset = ? WHERE session_id = ? AND log_offset IS NULL', sizeOf(to), id);
}
