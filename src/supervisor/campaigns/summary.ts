import { announce } from '../../notify/post';
import { ERROR_STATES, STATES } from '../../session/states';
import { type Campaign, noticeContext, saveCampaign } from '../../store/campaigns/campaigns';
import { type CampaignOverview, overviewOf } from '../../store/campaigns/overview';
import { idsIn } from '../../store/campaigns/rows';
import type { Database } from '../../store/database';
import { plural } from '../../system/text';
import { formatSpan } from '../../system/time';

const NAMED = 20;

/** Puts the end on record and sends the summary. Inside a `write`, so that it happens once. */
export function announceEnd(db: Database, campaign: Campaign, now: number): void {
  const ended = { ...campaign, endedAt: now };
  saveCampaign(db, ended);
  const overview = overviewOf(db, ended, now);
  const { name, state, total, counts, startedAt } = overview;
  const failures = failureLines(db, campaign.id, overview);
  const took = startedAt === null ? '' : ` after ${formatSpan(now - startedAt)}`;
  announce(db, noticeContext(db, campaign), {
    event: 'summary',
    id: name,
    title: `campaign ${state}, ${counts.done} of ${total} done`,
    text: [
      `The campaign "${name}" has ended${took}. ${plural(total, 'row')}: ${countsText(overview)}.`,
      ...failures,
    ].join('\n'),
    next: [
      { purpose: 'See the figures', words: ['campaign', 'show', name] },
      ...(counts.failed + counts.timeouted > 0 && state !== 'cancelled'
        ? [{ purpose: 'Queue the failed rows again', words: ['campaign', 'retry', name] }]
        : []),
    ],
  });
}

/** `3 queued (1 behind a failed row), 2 running, 1 failed` */
export function countsText({ counts, blocked, cancelled }: CampaignOverview): string {
  const parts = STATES.filter((state) => counts[state] > 0).map((state) => {
    return `${counts[state]} ${state}${state === 'queued' && blocked > 0 ? ` (${blocked} behind a failed row)` : ''}`;
  });
  return `${parts.join(', ') || 'none'}${cancelled > 0 ? `; ${cancelled} more cancelled` : ''}`;
}

/** A line for each error state, with its first ids. */
export function failureLines(db: Database, campaignId: number, { counts }: CampaignOverview): string[] {
  return ERROR_STATES.filter((state) => counts[state] > 0).map((state) => {
    const more = counts[state] > NAMED ? ` and ${counts[state] - NAMED} more` : '';
    return `${state}: ${idsIn(db, campaignId, state, NAMED).join(', ')}${more}`;
  });
}
