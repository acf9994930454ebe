import { existsSync } from 'node:fs';
import { type Locks, readLocks } from '../../session/locks';
import { type CampaignOverview, campaignOverviews } from '../../store/campaigns/overview';
import { Standings } from '../../store/campaigns/standing';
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
  campaigns: readonly CampaignOverview[] = [];
  private standings: { reader: Standings; texts: Map<string, string> } | undefined;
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

  /** Why a queued session is not running. It is worked out only for the rows on the screen. */
  whyQueued(id: string): string {
    this.standings ??= { reader: new Standings(this.workspace, Date.now()), texts: new Map() };
    const { reader, texts } = this.standings;
    try {
      if (!texts.has(id))
        texts.set(
          id,
          reader
            .of(id)
            ?.obstacles.map(({ text }) => text)
            .join('; ') ?? 'it is being started',
        );
    } catch (error) {
      texts.set(id, explainError(error));
    }
    return texts.get(id) ?? '';
  }

  private survey(): void {
    this.surveyedAt = performance.now();
    const { path } = this.workspace.db;
    if (path !== ':memory:' && !existsSync(path)) throw new Error(`${path} is gone`);
    this.locks = readLocks(this.workspace.logdir);
    this.campaigns = campaignOverviews(this.workspace.db, Date.now());
    this.standings = undefined;
    this.notices = readNotices(this.workspace, this.locks, this.campaigns, this.problem);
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
