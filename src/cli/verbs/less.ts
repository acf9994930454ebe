import { spawnSync } from 'node:child_process';
import { currentWorkspace } from '../looking';
import { openLog } from '../open-log';
import type { ScreenerCall } from '../screener-variables';

export async function run({ args: [name = ''], config }: ScreenerCall): Promise<number> {
  const { path } = await openLog(await currentWorkspace(config), name);
  // Ctrl-C belongs to the pager.
  process.on('SIGINT', () => {});
  const { status } = spawnSync('bash', ['--norc', '-c', `${config.values.less_cmd} "$1"`, 'less_cmd', path], {
    stdio: 'inherit',
  });
  return status === 0 ? 0 : 1;
}
