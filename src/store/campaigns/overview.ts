import { type Rules, startGap } from '../../queue/rules';
import { Window } from '../../queue/window';
import { END_STATES, ERROR_STATES, LIVE_STATES, STATES, type State } from '../../session/states';
import type { Database } from '../database';
import { blockedCounts } from './after';
import { allCampaigns, type Campaign, countsOf, type Hold, sumOf } from './campaigns';
import { holdOf, trialOf } from './canaries';

/** `blocked`: all that is still queued is behind a failed row. `failed`: all rows have ended, not all as done. */
export type CampaignState = 'running' | 'paused' | 'halted' | 'blocked' | 'cancelled' | 'failed' | 'done';

export interface CampaignOverview {
  name: string;
  file: string;
  state: CampaignState;
  /** Why it is paused, halted or cancelled. */
  reason: string | null;
  total: number;
  counts: Record<State, number>;
  /** Queued rows that are behind a failed one. */
  blocked: number;
  /** Queued rows that `cancel` took away; they are not in `total`. */
  cancelled: number;
  /** Rows that have ended, per hour since the first start. */
  perHour: number | null;
  /** From the mean time of the rows so far; `null` before the first has ended, and while the campaign is held. */
  secondsLeft: number | null;
  createdAt: number;
  startedAt: number | null;
  endedAt: number | null;
  rules: Rules;
}

/** Every campaign, oldest first. The cost does not grow with the rows, save those behind a failed one. */
export function campaignOverviews(db: Database, now: number): CampaignOverview[] {
  const campaigns = allCampaigns(db);
  const blocked = campaigns.length > 0 ? blockedCounts(db) : undefined;
  return campaigns.map((campaign) => overviewOf(db, campaign, now, blocked?.get(campaign.id) ?? 0));
}

export function overviewOf(
  db: Database,
  campaign: Campaign,
  now: number,
  blocked: number = blockedCounts(db).get(campaign.id) ?? 0,
): CampaignOverview {
  const counts = countsOf(db, campaign.id);
  const hold = holdOf(campaign, trialOf(db, campaign));
  const live = sumOf(counts, LIVE_STATES);
  const startable = sumOf(counts, ['queued']) - blocked;
  const over = live + startable === 0;
  const outcome = blocked > 0 ? 'blocked' : sumOf(counts, ERROR_STATES) > 0 ? 'failed' : 'done';
  const endedAt = over ? campaign.endedAt : null;
  const elapsed = (endedAt ?? now) - (campaign.firstStartAt ?? now);
  const ended = Math.min(campaign.runs, sumOf(counts, END_STATES));
  return {
    name: campaign.name,
    file: campaign.file,
    state: hold && (!over || hold.kind === 'cancelled') ? hold.kind : over ? outcome : 'running',
    reason: hold && holdText(hold),
    total: sumOf(counts, STATES),
    counts: Object.fromEntries(STATES.map((state) => [state, counts.get(state) ?? 0])) as Record<State, number>,
    blocked,
    cancelled: campaign.cancelledRows,
    perHour: ended > 0 && elapsed > 0 ? Number(((ended * 3_600_000) / elapsed).toPrecision(4)) : null,
    secondsLeft: over ? 0 : hold || campaign.runs === 0 ? null : secondsLeft(campaign, live, startable, now),
    createdAt: campaign.createdAt,
    startedAt: campaign.firstStartAt,
    endedAt,
    rules: campaign.rules,
  };
}

export function holdText(hold: Hold): string {
  return hold.kind === 'halted' ? hold.reason : `${hold.kind} by ${hold.by}`;
}

function secondsLeft({ rules, runs, runTime }: Campaign, live: number, queued: number, now: number): number {
  const mean = runTime / runs;
  if (queued === 0) return Math.ceil(mean / 2000);
  const window = new Window(rules.window, rules.timezone);
  // While rows can start, those under way show how many the limits let through.
  const width = live > 0 && window.isOpen(now) ? live : (rules.parallel ?? Math.max(1, live));
  const starting = Math.max((queued * mean) / width, queued * startGap(rules));
  return Math.ceil((window.afterOpenFor(now, starting) - now + mean / 2) / 1000);
}
