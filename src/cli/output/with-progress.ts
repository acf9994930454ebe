import type { Workspace } from '../../store/workspace';
import type { States } from '../../supervisor/operations/wait';
import type { Progress } from './progress-line';

type Bars = typeof import('./progress-line');

/** Runs `work` with a bar on stderr, if that is a terminal. For a pipe it loads and prints nothing. */
async function withProgress<News, Result>(
  work: (onProgress?: (news: News) => void) => Promise<Result>,
  describe: (bars: Bars, news: News) => Progress,
): Promise<Result> {
  if (!process.stderr.isTTY || process.env['TERM'] === 'dumb') return work();
  const bars = await import('./progress-line');
  let read = (): Progress => ({ fraction: 0, parts: [] });
  const wipe = bars.showProgress(() => read());
  try {
    return await work((news) => {
      read = (): Progress => describe(bars, news);
    });
  } finally {
    wipe();
  }
}

export async function untilStartedWithBar(workspace: Workspace, ids: readonly string[]): Promise<void> {
  const { untilStarted } = await import('../../supervisor/operations/start');
  return withProgress<number, void>(
    (onProgress) => untilStarted(workspace, ids, onProgress),
    (bars, started) => bars.startProgress(started, ids.length),
  );
}

export async function untilEndedWithBar(
  workspace: Workspace,
  ids: readonly string[],
  milliseconds: number,
): Promise<States> {
  const { untilEnded } = await import('../../supervisor/operations/wait');
  return withProgress<States, States>(
    (onProgress) => untilEnded(workspace, ids, milliseconds, onProgress, true),
    (bars, states) => bars.endProgress(workspace.db, states),
  );
}
