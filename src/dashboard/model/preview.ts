import { logPath } from '../../session/log-files';
import { openAttemptOf } from '../../store/attempts';
import type { Workspace } from '../../store/workspace';
import { peekScreen } from '../../supervisor/operations/terminals';
import { errorMessage } from '../../system/errors';
import { sizeOf } from '../../system/files';
import { LogFile } from './log-file';

export interface Output {
  id: string;
  source: 'screen' | 'log';
  lines: readonly string[];
}

const LOG_LINES = 100;
/** A picture costs the holder a terminal emulator, so we ask when the log has grown, and else only now and then. */
const STALE_MILLISECONDS = 10_000;

/** The live screen of one session, or the end of its log. */
export class Preview {
  output: Output | undefined;
  private seen = { mark: '', at: 0 };
  private busy = false;

  /** Tells whether there is something new. `since` is when the session entered its state. */
  async update(workspace: Workspace, id: string, since: number): Promise<boolean> {
    if (this.busy) return false;
    const mark = `${id} ${since} ${sizeOf(logPath(workspace.logdir, 'running', id))}`;
    if (mark === this.seen.mark && performance.now() - this.seen.at < STALE_MILLISECONDS) return false;
    this.seen = { mark, at: performance.now() };
    this.busy = true;
    try {
      const screen = openAttemptOf(workspace.db, id) && (await peekScreen(workspace, id));
      const lines = screen?.slice(0, screen.findLastIndex((line) => line.trim()) + 1);
      this.output = lines ? { id, source: 'screen', lines } : { id, source: 'log', lines: endOfLog(workspace, id) };
    } catch (error) {
      this.output = { id, source: 'log', lines: [`The output cannot be read: ${errorMessage(error)}`] };
    } finally {
      this.busy = false;
    }
    return true;
  }

  forget(): void {
    this.seen.mark = '';
  }
}

function endOfLog(workspace: Workspace, id: string): string[] {
  const log = LogFile.ofSession(workspace, id);
  try {
    const lines = log?.linesBefore(log.size(), LOG_LINES).map(({ text }) => text) ?? [];
    // The pane is small, and the table says all that these lines do.
    return lines.filter((line) => !/^(SCREENER_(START |END |TITLE=|METRIC )|STATUS=\d+$)/.test(line));
  } finally {
    log?.close();
  }
}
