import type { ErrorState } from '../../session/states';
import { clearSessions } from '../../supervisor/operations/clear';
import { requireSession } from '../../supervisor/operations/find';
import { logCommand, userName } from '../caller';
import { currentWorkspace } from '../looking';
import { say } from '../output/print';
import type { ScreenerCall } from '../screener-variables';

export async function run({ verb, args, config }: ScreenerCall): Promise<number> {
  const workspace = await currentWorkspace(config);
  const state = verb.slice('clear-'.length) as ErrorState;
  logCommand(config);
  if (config.values.dry_run) for (const name of args) say(`Would clear ${requireSession(workspace.db, name).id}.`);
  else
    for (const id of clearSessions(workspace, userName(config), args, state)) say(`Cleared ${id}: it counts as done.`);
  return 0;
}
