import { hasEnded } from '../../session/session';
import { requireSession } from '../../supervisor/operations/find';
import { untilEnded } from '../../supervisor/operations/wait';
import { chunksFrom } from '../../system/files';
import { currentWorkspace } from '../looking';
import { openLog } from '../open-log';
import { printBytes } from '../output/print';
import type { ScreenerCall } from '../screener-variables';

const POLL_MILLISECONDS = 100;

export async function run({ args: [name = ''], config }: ScreenerCall): Promise<number> {
  const workspace = await currentWorkspace(config);
  const { id } = requireSession(workspace.db, name);
  let fd: number | undefined;
  for (;;) {
    const session = requireSession(workspace.db, id);
    // The descriptor follows the log into its new folder, where the last lines are added.
    if (hasEnded(session)) await untilEnded(workspace, [id], 5000);
    if (session.state !== 'queued') fd ??= (await openLog(workspace, id)).fd;
    for (const chunk of fd === undefined ? [] : chunksFrom(fd)) if (!(await printBytes(chunk))) return 0;
    if (hasEnded(session)) return 0;
    await untilEnded(workspace, [id], POLL_MILLISECONDS);
  }
}
