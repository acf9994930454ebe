import { runTop } from '../../dashboard/top';
import { footballVariables } from '../../migration/variables';
import { restartSessions } from '../../supervisor/operations/restart';
import { UserError } from '../../system/errors';
import { callerOf, logCommand, userName } from '../caller';
import type { ScreenerCall } from '../screener-variables';

export async function run({ args, claimed, config }: ScreenerCall): Promise<number> {
  if (!process.stdin.isTTY || !process.stdout.isTTY || process.env['TERM'] === 'dumb') {
    throw new UserError('The dashboard needs a terminal. Without one, use "screener list" or "screener list --json".');
  }
  await runTop(
    config.values,
    {
      user: userName(config),
      dryRun: config.values.dry_run,
      restart: (workspace, ids) =>
        restartSessions(workspace, callerOf(config), () => ids, Object.keys(footballVariables)),
      note: (words) => logCommand(config, words),
    },
    [...args, ...claimed.map((condition) => (/\s/.test(condition) ? `"${condition}"` : condition))].join(' '),
  );
  return 0;
}
