import { openSync } from 'node:fs';
import { logOf } from '../store/logs';
import type { Workspace } from '../store/workspace';
import { requireSession } from '../supervisor/operations/find';
import { untilLogsSettled } from '../supervisor/operations/refresh';
import { ifPresent, UserError } from '../system/errors';

/** Opens a session's log. It moves when the session ends, which may be just now. */
export async function openLog(workspace: Workspace, name: string): Promise<{ path: string; fd: number }> {
  for (let tries = 0; ; tries++) {
    await untilLogsSettled(workspace);
    const session = requireSession(workspace.db, name);
    const path = logOf(workspace.logdir, session);
    const fd = path === null ? undefined : ifPresent(() => openSync(path, 'r'));
    if (path !== null && fd !== undefined) return { path, fd };
    if (tries < 2) continue;
    throw new UserError(
      `"${session.id}" is ${session.state} and has no log${path === null ? '' : `: ${path} is gone`}.`,
    );
  }
}
