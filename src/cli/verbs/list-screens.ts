import { openTerminals } from '../../supervisor/operations/terminals';
import { currentWorkspace } from '../looking';
import { printJson, printLines } from '../output/print';
import type { ScreenerCall } from '../screener-variables';

export async function run({ flags, config }: ScreenerCall): Promise<number> {
  const terminals = await openTerminals(await currentWorkspace(config));
  if (flags['json']) printJson(terminals.map(({ id, pid, viewers }) => ({ id, pid, attached: viewers > 0, viewers })));
  else
    printLines(
      terminals.map(({ id, pid, viewers }) => `  ${pid ?? '-'}.${id}  (${viewers > 0 ? 'Attached' : 'Detached'})`),
    );
  return 0;
}
