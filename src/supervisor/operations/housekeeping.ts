import { appendFileSync } from 'node:fs';
import type { SessionSettings } from '../../session/variables';
import { foreignHost } from '../../store/host';
import type { Workspace } from '../../store/workspace';
import { explainError } from '../../system/limits';
import { plural } from '../../system/text';
import { formatTime } from '../../system/time';
import { catchUp, supervisorProblem } from '../control';
import { tendNotifications } from '../delivery-upkeep';
import { purgeLogs } from './purge';

/** The work of `cron`. The supervisor finds lost and hanging sessions and sends mail, so this sees that it runs. */
export async function keepHouse(
  workspace: Workspace,
  settings: SessionSettings,
  texts: Readonly<Record<string, string>>,
): Promise<void> {
  // A job on a cluster node may call us.
  if (foreignHost(workspace)) return;
  const note = (text: string): void => {
    if (settings.screener_cron_log)
      appendFileSync(settings.screener_cron_log, `${formatTime('%F %T', Date.now())} ${text}\n`);
  };
  try {
    await catchUp(workspace);
    const { screener_log_purge_period: days, screener_log_purge_archive: archive, dry_run: dryRun } = settings;
    const purged = purgeLogs(workspace, { days, archive, dryRun });
    const notes = dryRun ? [] : await tendNotifications(workspace, texts);
    note(
      [`checked the sessions, purged ${plural(purged.length, 'log')}`, supervisorProblem(workspace) ?? [], notes]
        .flat()
        .join('; '),
    );
  } catch (error) {
    note(`failed: ${explainError(error)}`);
    throw error;
  }
}
