import type { SessionSettings } from '../../session/variables';
import { readMeta } from '../meta';
import type { Workspace } from '../workspace';
import { findLogs } from './find-logs';
import { readFollowed } from './progress';

// The rest of this folder is loaded on use: most logdirs have nothing of screener.sh, and "list" must stay quick.

/** Imports the logs that have no session. Whoever may start a job calls it first. */
export function searchLegacy(workspace: Workspace): void {
  const settings = wholeSettings(workspace);
  const logs = settings && findLogs(workspace.logdir);
  if (logs?.size && settings)
    (require('./import') as typeof import('./import')).importLegacy(workspace.db, settings, logs);
}

/** Whether the old script may still be in use: we have started nothing yet, or it has left something unfinished. */
export function expectsLegacy({ db }: Workspace): boolean {
  const unfinished =
    "SELECT 1 FROM sessions INDEXED BY sessions_by_context WHERE context_id IS NULL AND state != 'done'";
  return readMeta(db, 'host') === undefined || db.get(unfinished) !== undefined;
}

/** Reads on in the logs of the jobs that screener.sh still runs. True when there were any. */
export function catchUpOnLegacy(workspace: Workspace): boolean {
  const settings = readFollowed(workspace.db).length > 0 ? wholeSettings(workspace) : undefined;
  if (settings) (require('./follow') as typeof import('./follow')).followLegacy(workspace.db, settings);
  return settings !== undefined;
}

/** The supervisor has no user's settings, and so no exit codes to judge an old log by. */
function wholeSettings({ settings }: Workspace): SessionSettings | undefined {
  return 'critical_status' in settings ? settings : undefined;
}
