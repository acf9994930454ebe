import { metricsText } from '../../dashboard/report/metrics';
import { inspectWorkspace } from '../../store/workspace';
import { refresh } from '../../supervisor/operations/refresh';
import { deliver } from '../output/deliver';
import { say } from '../output/print';
import type { ScreenerCall } from '../screener-variables';

export async function run({ flags, config }: ScreenerCall): Promise<number> {
  const path = flags['output']?.at(-1);
  const workspace = inspectWorkspace(config.values);
  // It runs from cron, so a problem is a metric and not a message.
  const heldUp = (await refresh(workspace)) !== undefined;
  if (config.values.dry_run && path !== undefined) say(`Would write ${path}.`);
  else deliver(metricsText(workspace, heldUp, Date.now()), path);
  return 0;
}
