import { footballVariables } from '../../migration/variables';
import { Standings, standingText } from '../../store/campaigns/standing';
import { restartable, restartSessions } from '../../supervisor/operations/restart';
import { chooseRestarts } from '../../supervisor/operations/restart-all';
import { untilStarted } from '../../supervisor/operations/start';
import { UsageError } from '../../system/errors';
import { callerOf, logCommand } from '../caller';
import { currentWorkspace } from '../looking';
import { say } from '../output/print';
import type { ScreenerCall } from '../screener-variables';

export async function run({ args, flags, config }: ScreenerCall): Promise<number> {
  if ((flags['all'] === undefined) === (args.length === 0)) {
    throw new UsageError('Name the sessions to restart, or say --all. Usage: screener restart <id>... | --all');
  }
  const workspace = await currentWorkspace(config);
  const pick = (): readonly string[] => (args.length > 0 ? args : chooseRestarts(workspace.db).ids);
  const spared = args.length > 0 ? [] : chooseRestarts(workspace.db).spared;
  for (const { id, reason } of spared) say(`Leaving ${id} alone: ${reason}.`);
  if (config.values.dry_run) {
    for (const name of pick()) say(`Would restart ${restartable(workspace.db, name).id}.`);
    return 0;
  }
  logCommand(config);
  // A gate that was asked for through the environment must not vanish with the shell that asked.
  const ids = restartSessions(workspace, callerOf(config), pick, Object.keys(footballVariables));
  const standings = new Standings(workspace, Date.now());
  const started = ids.filter((id) => {
    const standing = standings.of(id);
    if (!standing?.obstacles.some(({ kind }) => kind !== 'starting')) return true;
    say(`Queued ${id} again in the ${standingText(standing)}.`);
    return false;
  });
  await untilStarted(workspace, started);
  for (const id of started) say(`Restarted ${id}.`);
  if (ids.length + spared.length === 0) say('No session is failed or timeouted.');
  for (const id of config.values.auto_attach ? started : [])
    await (await import('../attaching')).attachIfPossible(workspace, id);
  return 0;
}
