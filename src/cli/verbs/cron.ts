import { existsSync } from 'node:fs';
import { inspectWorkspace } from '../../store/workspace';
import { keepHouse } from '../../supervisor/operations/housekeeping';
import type { ScreenerCall } from '../screener-variables';

export async function run({ config: { values, texts } }: ScreenerCall): Promise<number> {
  if (existsSync(values.screener_logdir)) await keepHouse(inspectWorkspace(values), values, texts);
  return 0;
}
