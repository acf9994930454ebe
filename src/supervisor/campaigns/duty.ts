import { readLocks } from '../../session/locks';
import { openCampaignIds } from '../../store/campaigns/campaigns';
import { hasTouchedRows, takeTouchedRows } from '../../store/campaigns/rows';
import type { Workspace } from '../../store/workspace';
import type { Duty } from '../duty';
import type { CampaignRun } from './run';

/** Admits the rows of campaigns and opens their gates. Without an open campaign it asks one question per change. */
export function campaignDuty(workspace: Workspace, wake: (milliseconds?: number) => void): Duty {
  const { db, logdir } = workspace;
  let runs: Map<number, CampaignRun> | undefined;

  const newRun = (id: number): CampaignRun => {
    const { CampaignRun } = require('./run') as typeof import('./run');
    return new CampaignRun(workspace, id);
  };

  /** Under the write lock, so that a pause or a new limit holds from the moment that its command returns. */
  const step = (open: Map<number, CampaignRun>): number => {
    const touched = takeTouchedRows(db);
    for (const id of touched.keys()) if (!open.has(id)) open.set(id, newRun(id));
    const locks = readLocks(logdir);
    let nextAt = Infinity;
    for (const [id, run] of open) {
      const next = run.step(touched.get(id) ?? [], touched.size > 0, locks);
      if (next === 'ended') open.delete(id);
      else nextAt = Math.min(nextAt, next);
    }
    return nextAt;
  };

  return {
    tick(_now, changed): void {
      const open = runs ?? new Map(openCampaignIds(db).map((id) => [id, newRun(id)]));
      runs = open;
      if (open.size === 0 && !(changed && hasTouchedRows(db))) return;
      let entered = false;
      try {
        const nextAt = db.write(() => {
          entered = true;
          return step(open);
        });
        // A tick comes every second anyway.
        if (nextAt - Date.now() < 1000) wake(Math.max(0, nextAt - Date.now()));
      } catch (error) {
        // The transaction was undone, and what we remember was not.
        if (entered) runs = undefined;
        throw error;
      }
    },
  };
}
