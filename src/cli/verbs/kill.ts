import { stateOf } from '../../store/sessions';
import { requireSession } from '../../supervisor/operations/find';
import { killSessions, untilKilled } from '../../supervisor/operations/kill';
import { untilLogsSettled } from '../../supervisor/operations/refresh';
import { logCommand, userName } from '../caller';
import { currentWorkspace } from '../looking';
import { say, warn } from '../output/print';
import type { ScreenerCall } from '../screener-variables';

export async function run({ args, config }: ScreenerCall): Promise<number> {
  const workspace = await currentWorkspace(config);
  if (config.values.dry_run) {
    for (const name of args) say(`Would kill ${requireSession(workspace.db, name).id}.`);
    return 0;
  }
  logCommand(config);
  const ids = killSessions(workspace, userName(config), args);
  const left = await untilKilled(workspace, ids);
  await untilLogsSettled(workspace);
  for (const id of ids) {
    if (left.includes(id)) warn(`"${id}" has not ended yet. The kill stays in force; "screener doctor" may tell why.`);
    else say(`${id} has ended: ${stateOf(workspace.db, id)}.`);
  }
  return left.length > 0 ? 1 : 0;
}
