import { requireSession } from '../../supervisor/operations/find';
import { attachAndReport } from '../attaching';
import { logCommand } from '../caller';
import { currentWorkspace } from '../looking';
import type { ScreenerCall } from '../screener-variables';

export async function run({ verb, args: [name = ''], config }: ScreenerCall): Promise<number> {
  const workspace = await currentWorkspace(config);
  const { id } = requireSession(workspace.db, name);
  logCommand(config);
  return attachAndReport(workspace, id, verb === 'resume');
}
