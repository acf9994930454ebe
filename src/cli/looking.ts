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
    const moving = sessions.filter(({ state, logFolder }) => logFolder === 'running' && isEndState(state));
    if (moving.length === 0) break;
    await untilLogsSettled(
      workspace,
      moving.map(({ id }) => id),
    );
    sessions = read();
  }
  return sessions;
}
