import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { lockPath } from '../../session/locks';
import type { Workspace } from '../../store/workspace';
import { pokeSupervisor } from '../control';
import { needsSupervisor } from '../work';

/** Without an id, the lock on all sessions. Returns whether that changed anything. */
export function setLock(workspace: Workspace, user: string, locked: boolean, id?: string): boolean {
  const path = lockPath(workspace.logdir, id);
  if (existsSync(path) === locked) return false;
  if (!locked) rmSync(path, { force: true });
  else {
    try {
      writeFileSync(path, `${new Date().toISOString()} ${user}\n`);
    } catch (error) {
      // On a full disk the file stays empty, and locks all the same.
      if (!existsSync(path)) throw error;
    }
  }
  if (needsSupervisor(workspace.db)) pokeSupervisor(workspace);
  return true;
}
