import { isEndState } from '../session/states';
import type { StoredSession } from '../store/sessions';
import { inspectWorkspace, type Workspace } from '../store/workspace';
import { refresh, untilLogsSettled } from '../supervisor/operations/refresh';
import { warn } from './output/print';
import type { ScreenerConfig } from './screener-variables';

/** The logdir with its states up to date. One that was never used is not made. */
export async function currentWorkspace({ values }: ScreenerConfig): Promise<Workspace> {
  const workspace = inspectWorkspace(values);
  const problem = await refresh(workspace);
  if (problem) warn(`Work is held up: ${problem}`);
  return workspace;
}

/** Reads sessions whose logs are where their states say. */
export async function readSettled(workspace: Workspace, read: () => StoredSession[]): Promise<StoredSession[]> {
  let sessions = read();
  for (let tries = 0; tries < 3; tries++) {
    if (!sessions.some(({ state, logFolder }) => logFolder === 'running' && isEndState(state))) break;
    await untilLogsSettled(workspace);
    sessions = read();
  }
  return sessions;
}
