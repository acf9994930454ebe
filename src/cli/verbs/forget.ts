import { forgetSessions } from '../../supervisor/operations/clear';
import { requireSession } from '../../supervisor/operations/find';
import { logCommand } from '../caller';
import { currentWorkspace } from '../looking';
import { say } from '../output/print';
import type { ScreenerCall } from '../screener-variables';

export async function run({ args, config }: ScreenerCall): Promise<number> {
  const workspace = await currentWorkspace(config);
  logCommand(config);
  if (config.values.dry_run) for (const name of args) say(`Would forget ${requireSession(workspace.db, name).id}.`);
  else for (const id of forgetSessions(workspace, args)) say(`Forgot ${id}: "run" will start it again.`);
  return 0;
}
