import type { State } from '../../session/states';
import { campaignById, saveCampaign } from '../../store/campaigns/campaigns';
import { membershipOf } from '../../store/campaigns/rows';
import { Standings } from '../../store/campaigns/standing';
import type { Workspace } from '../../store/workspace';

/** An operator must be able to try a row while the campaign is held. */
const OVERRULED = ['paused', 'halted', 'starting'];

/**
 * Whether a session that a restart has just queued starts at once; if not, its campaign admits it in its turn.
 * One that was critical waits for nothing, as its customer is down. Inside a `write`.
 */
export function claimStart(workspace: Workspace, id: string, was: State, now: number): boolean {
  const { db } = workspace;
  const row = membershipOf(db, id);
  if (!row) return true;
  const campaign = campaignById(db, row.campaignId);
  if (was !== 'critical' && campaign.hold?.kind !== 'cancelled') {
    const obstacles = new Standings(workspace, now).of(id)?.obstacles ?? [];
    if (obstacles.some(({ kind }) => !OVERRULED.includes(kind))) return false;
  }
  saveCampaign(db, { ...campaign, lastStartAt: now });
  return true;
}
