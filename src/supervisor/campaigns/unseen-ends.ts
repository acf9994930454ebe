import { openAttemptOf } from '../../store/attempts';
import { activeRows } from '../../store/campaigns/rows';
import type { Workspace } from '../../store/workspace';
import { spoolOf } from '../../terminal/spool';
import { Keeper } from '../keeper';

/**
 * The rows that ended badly while no supervisor watched. Recording such an end takes a few ticks, and it may
 * trip the breaker, so nothing is admitted or released before.
 */
export class UnseenEnds {
  private keys: Map<string, string> | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly campaignId: number,
  ) {}

  pending(): boolean {
    this.keys ??= this.find();
    for (const [id, key] of this.keys) {
      const attempt = openAttemptOf(this.workspace.db, id);
      if (attempt?.key !== key || attempt.state !== null) this.keys.delete(id);
    }
    return this.keys.size > 0;
  }

  private find(): Map<string, string> {
    const { db, stateDir } = this.workspace;
    const keys = new Map<string, string>();
    for (const { id } of activeRows(db, this.campaignId, [])) {
      const attempt = openAttemptOf(db, id);
      if (!attempt) continue;
      const keeper = new Keeper(spoolOf(stateDir), attempt);
      keeper.refresh(true);
      const { start, exit } = keeper.report ?? {};
      if (start && (exit ? exit.status !== 0 : !keeper.alive)) keys.set(id, attempt.key);
    }
    return keys;
  }
}
