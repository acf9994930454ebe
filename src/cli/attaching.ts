import { openAttemptOf } from '../store/attempts';
import { stateOf } from '../store/sessions';
import type { Workspace } from '../store/workspace';
import { attachSession } from '../supervisor/operations/terminals';
import { say, warn } from './output/print';

/** Attaches, and says afterwards how that ended. Returns the exit code. */
export async function attachAndReport(workspace: Workspace, id: string, exclusive: boolean): Promise<number> {
  const end = await attachSession(workspace, id, exclusive);
  if (end.kind === 'unreachable') {
    warn(`The terminal of "${id}" cannot be reached; the job is not affected. "screener doctor" may tell why.`);
    return 1;
  }
  say(
    end.kind === 'detached'
      ? `[detached from ${id}]`
      : `[${id} has ended: ${end.farewell || stateOf(workspace.db, id)}]`,
  );
  return 0;
}

/** For `auto_attach`: a job that is over already, or the lack of a terminal, is no failure of the verb. */
export async function attachIfPossible(workspace: Workspace, id: string): Promise<void> {
  if (!process.stdin.isTTY || !process.stdout.isTTY) warn('auto_attach needs a terminal, and there is none.');
  else if (openAttemptOf(workspace.db, id)) await attachAndReport(workspace, id, false);
  else say(`[${id} has ended: ${stateOf(workspace.db, id)}]`);
}
