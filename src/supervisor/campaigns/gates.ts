import { type Cutover, isCutoverGate } from '../../queue/cutover';
import { opensGates } from '../../queue/rules';
import { Window } from '../../queue/window';
import { hasFlagfile, readFlagfile } from '../../session/flagfiles';
import type { Locks } from '../../session/locks';
import { isLive } from '../../session/session';
import { openAttemptOf } from '../../store/attempts';
import type { Campaign } from '../../store/campaigns/campaigns';
import { findSession } from '../../store/sessions';
import type { Workspace } from '../../store/workspace';
import { release } from '../operations/release';

const LOOK_MILLISECONDS = 100;
/** A flagfile is empty for a moment before its text, which tells the gates apart, is written. */
const EMPTY_MILLISECONDS = 1000;
/** A job that came back to its gate, as too far behind, needs time to do better. */
const AGAIN_MILLISECONDS = 10_000;

interface WaitingRow {
  id: string;
  cutover: Cutover;
  releasedAt: number;
  /** 1 when the database has it held by a flagfile. */
  flagged: number;
}

/** Opens the gates before the cut-overs of one campaign: inside its window, and as long as a slot is free. */
export class Gates {
  private window: { key: string; hours: Window } | undefined;
  private lookedAt = -Infinity;

  constructor(private readonly workspace: Workspace) {}

  /** Inside a `write`. Returns when it wants to be called again, at the latest. */
  open({ id: campaignId, name, rules }: Campaign, now: number, locks: Locks): number {
    if (!opensGates(rules) || locks.all) return Infinity;
    const key = `${rules.cutoverWindow} ${rules.timezone}`;
    if (this.window?.key !== key) this.window = { key, hours: new Window(rules.cutoverWindow, rules.timezone) };
    if (!this.window.hours.isOpen(now)) return this.window.hours.opensAt(now);
    if (Math.abs(now - this.lookedAt) < LOOK_MILLISECONDS) return this.lookedAt + LOOK_MILLISECONDS;
    this.lookedAt = now;

    let free = (rules.cutovers ?? Infinity) - this.underWay(campaignId);
    if (free <= 0) return Infinity;
    const waiting = this.waitingRows(campaignId);
    // One whose flagfile has gone is on its way, although that is not on record yet.
    free -= waiting.filter(({ id, flagged }) => flagged && !hasFlagfile(this.workspace.logdir, id, 'waiting')).length;
    for (const row of waiting) {
      if (free <= 0) break;
      if (locks.ids.has(row.id) || !this.isReady(row, now)) continue;
      free--;
      release(this.workspace, [{ id: row.id, mode: 'waiting' }], `by the campaign ${name}`);
      const sql = "UPDATE campaign_rows SET cutover = 'under-way', released_at = ? WHERE session_id = ?";
      this.workspace.db.run(sql, now, row.id);
    }
    return Infinity;
  }

  private underWay(campaignId: number): number {
    const sql = "SELECT count(*) FROM campaign_rows WHERE campaign_id = ? AND active = 1 AND cutover = 'under-way'";
    return this.workspace.db.tuples<[number]>(sql, campaignId)[0]?.[0] ?? 0;
  }

  /** By priority, and then the one that has waited longest. */
  private waitingRows(campaignId: number): WaitingRow[] {
    const sql = `SELECT id, cutover, released_at AS releasedAt, gate ->> 'kind' = 'flagfile' AS flagged
      FROM campaign_rows r CROSS JOIN sessions s ON s.id = r.session_id
      WHERE campaign_id = ? AND r.state = 'waiting' AND cutover != 'under-way' ORDER BY priority DESC, since, position`;
    return this.workspace.db.all<WaitingRow>(sql, campaignId);
  }

  private isReady({ id, cutover, releasedAt, flagged }: WaitingRow, now: number): boolean {
    const { db, logdir } = this.workspace;
    if (!flagged || Math.abs(now - releasedAt) < AGAIN_MILLISECONDS || openAttemptOf(db, id)?.stop) return false;
    const session = findSession(db, id);
    const flagfile = readFlagfile(logdir, id);
    if (!session || !isLive(session) || flagfile?.mode !== 'waiting') return false;
    if (flagfile.message === '' && Math.abs(now - session.since) < EMPTY_MILLISECONDS) return false;
    return isCutoverGate(session, flagfile.message, cutover);
  }
}
