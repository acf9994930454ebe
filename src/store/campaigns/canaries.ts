import { isErrorState, type State } from '../../session/states';
import type { Database } from '../database';
import type { Campaign, Hold } from './campaigns';

export interface Trial {
  /** How many more rows may become canaries. */
  room: number;
  done: number;
  failed: { id: string; state: State } | undefined;
}

/** `undefined` when the campaign has no `--canary`, or has passed it. */
export function trialOf(db: Database, { id, rules, canaryPassed }: Campaign): Trial | undefined {
  if (rules.canary === null || canaryPassed) return undefined;
  const canaries = db.all<{ id: string; state: State }>(
    'SELECT session_id AS id, state FROM campaign_rows INDEXED BY campaign_rows_canary WHERE campaign_id = ? AND canary = 1',
    id,
  );
  return {
    room: Math.max(0, rules.canary - canaries.length),
    done: canaries.filter(({ state }) => state === 'done').length,
    failed: canaries.find(({ state }) => isErrorState(state)),
  };
}

export function markCanary(db: Database, id: string, canary: boolean): void {
  db.run('UPDATE campaign_rows SET canary = ? WHERE session_id = ?', Number(canary), id);
}

export function unmarkCanaries(db: Database, campaignId: number): void {
  db.run('UPDATE campaign_rows SET canary = 0 WHERE campaign_id = ? AND canary = 1', campaignId);
}

/** A failed canary halts the campaign for as long as it stays failed, so that hold is not stored. */
export function holdOf(campaign: Campaign, trial: Trial | undefined): Hold | null {
  if (campaign.hold || !trial?.failed) return campaign.hold;
  const reason = `the canary "${trial.failed.id}" ended as ${trial.failed.state}`;
  return { kind: 'halted', reason, at: campaign.lastStartAt ?? campaign.createdAt };
}
