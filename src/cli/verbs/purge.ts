import { realpathSync, statSync } from 'node:fs';
import { purgeFolder, purgeLogs } from '../../supervisor/operations/purge';
import { ifPresent, UsageError } from '../../system/errors';
import { plural } from '../../system/text';
import { logCommand } from '../caller';
import { currentWorkspace } from '../looking';
import { say } from '../output/print';
import type { ScreenerCall } from '../screener-variables';

export async function run({ args, config }: ScreenerCall): Promise<number> {
  const {
    screener_log_purge_period,
    screener_log_purge_archive: archive,
    screener_logdir,
    dry_run: dryRun,
  } = config.values;
  const days = args.find((word) => /^\d+(\.\d+)?$/.test(word));
  const [folder, ...others] = args.filter((word) => word !== days);
  const stray =
    others[0] ??
    (folder !== undefined && !statSync(folder, { throwIfNoEntry: false })?.isDirectory() ? folder : undefined);
  if (stray !== undefined)
    throw new UsageError(`"${stray}" is neither a number of days nor a folder. Nothing was purged.`);

  const rule = { days: days === undefined ? screener_log_purge_period : Number(days), archive, dryRun };
  const own = folder === undefined || realpathSync(folder) === ifPresent(() => realpathSync(screener_logdir));
  logCommand(config);
  const purged = own ? purgeLogs(await currentWorkspace(config), rule) : purgeFolder(realpathSync(folder), rule);
  if (dryRun || config.values.verbose) for (const path of purged) say(`  ${path}`);
  say(`${dryRun ? 'Would purge' : archive ? 'Archived' : 'Deleted'} ${plural(purged.length, 'log')}.`);
  return 0;
}
