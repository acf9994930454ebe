import type { Database } from '../database';
import { blockedIds } from './after';
import { campaignById, openCampaignIds } from './campaigns';
import { holdOf, trialOf } from './canaries';
import { membershipOf } from './rows';

/** Whether all these sessions are rows that cannot start until somebody has dealt with a failure. */
export function areStranded(db: Database, ids: readonly string[]): boolean {
  const halted = openCampaignIds(db).filter((id) => {
    const campaign = campaignById(db, id);
    return holdOf(campaign, trialOf(db, campaign))?.kind === 'halted';
  });
  let blocked: Set<string> | undefined;
  return ids.every((id) => {
    const row = membershipOf(db, id);
    if (row?.state !== 'queued' || row.active) return false;
    if (halted.includes(row.campaignId)) return true;
    blocked ??= blockedIds(db);
    return blocked.has(id);
  });
}
