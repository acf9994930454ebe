import { chunksFrom } from '../../system/files';
import { currentWorkspace } from '../looking';
import { openLog } from '../open-log';
import { printBytes } from '../output/print';
import type { ScreenerCall } from '../screener-variables';

export async function run({ args: [name = ''], config }: ScreenerCall): Promise<number> {
  const { fd } = await openLog(await currentWorkspace(config), name);
  for (const chunk of chunksFrom(fd)) if (!(await printBytes(chunk))) break;
  return 0;
}
