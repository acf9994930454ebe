import { existsSync } from 'node:fs';
import { type Locks, readLocks } from '../../session/locks';
import {
  databasePath,
  inspectWorkspace,
  openWorkspace,
  type Workspace,
  type WorkspaceSettings,
} from '../../store/workspace';
import { refresh } from '../../supervisor/operations/refresh';
import { explainError } from '../../system/limits';
import { Board } from './board';
import { type Notice, readNotices } from './notices';

/** A locked database must not freeze the screen for long. */
const PATIENCE_MILLISECONDS = 3000;
const SURVEY_MILLISECONDS = 1000;

/** All that the dashboard knows of a logdir, kept up to date. */
export class Feed {
  workspace: Workspace;
  board: Board;
  locks: Locks = { all: false, ids: new Set() };
  notices: readonly Notice[] = [];
  private problem: string | undefined;
  private refreshing = false;
  private surveyedAt = -Infinity;

  constructor(private readonly settings: WorkspaceSettings) {
    this.workspace = inspectWorkspace(settings);
    this.workspace.db.setPatience(PATIENCE_MILLISECONDS);
    this.board = new Board(this.workspace.db);
  }

  /** For a change. Looking alone does not make a logdir. */
  writable(): Workspace {
    if (this.workspace.db.path === ':memory:') {
      this.workspace = openWorkspace(this.settings);
      this.workspace.db.setPatience(PATIENCE_MILLISECONDS);
      this.board = new Board(this.workspace.db);
    }
    return this.workspace;
  }

  /** Tells whether sessions may have changed. A failure becomes a notice, and the last picture stays. */
  update(force = false): boolean {
    try {
      if (this.workspace.db.path === ':memory:' && existsSync(databasePath(this.workspace.logdir))) this.writable();
      const changed = this.board.update(force);
      if (force || performance.now() - this.surveyedAt >= SURVEY_MILLISECONDS) this.survey();
      return changed;
    } catch (error) {
      this.notices = [{ label: 'OUT OF DATE', text: explainError(error), grave: true }];
      return false;
    }
  }

  private survey(): void {
    this.surveyedAt = performance.now();
    const { path } = this.workspace.db;
    if (path !== ':memory:' && !existsSync(path)) throw new Error(`${path} is gone`);
    this.locks = readLocks(this.workspace.logdir);
    this.notices = readNotices(this.workspace, this.locks, this.problem);
    if (this.refreshing) return;
    this.refreshing = true;
    void refresh(this.workspace)
      .catch(explainError)
      .then((problem) => {
        this.problem = problem;
        this.refreshing = false;
      });
  }
}
