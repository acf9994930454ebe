import { announce } from '../../notify/post';
import { cutoverAfter } from '../../queue/cutover';
import { haltReason, retryDelay } from '../../queue/failures';
import { type EndedSession, hasEnded, isLive, type Session } from '../../session/session';
import { STATES } from '../../session/states';
import type { SessionEvent } from '../../session/transition';
import { formatSpan } from '../../system/time';
import type { Database } from '../database';
import { type Campaign, campaignById, countsOf, noticeContext, saveCampaign, sumOf } from './campaigns';
import { trialOf } from './canaries';
import { type Membership, membershipOf } from './rows';

/** Queues an ended session again; the text goes into its history. */
type Requeue = (detail: string) => void;

/**
 * Keeps a campaign in step with a change of one of its sessions, in the same transaction. So nobody sees a row
 * as failed that will be retried, and no row is admitted between a failure and the breaker that it trips.
 */
export function followCampaign(
  db: Database,
  before: Session,
  after: Session,
  events: readonly SessionEvent[],
  requeue: Requeue,
): void {
  if (!matters(before, after, events)) return;
  const row = membershipOf(db, after.id);
  if (!row) return;
  const admitted = after.attempt > before.attempt;
  const active = isLive(after) || (after.state === 'queued' && (admitted || row.active === 1));
  db.run('UPDATE campaign_rows SET state = ?, active = ?, not_before = 0, cutover = ? WHERE session_id = ?', [
    after.state,
    Number(active),
    cutoverAfter(row.cutover, before, after, events),
    after.id,
  ]);
  if (!hasEnded(after)) return;
  const campaign = campaignById(db, row.campaignId);
  if (!hasEnded(before)) {
    if (retry(db, campaign, row, after, requeue)) return;
    countEnd(db, campaign, row, after);
  }
  if (row.canary && (trialOf(db, campaign)?.done ?? -1) >= (campaign.rules.canary ?? 0)) campaign.canaryPassed = true;
  saveCampaign(db, campaign);
}

/** Most changes are a job's progress lines. */
function matters(before: Session, after: Session, events: readonly SessionEvent[]): boolean {
  if (!isLive(before) || !isLive(after) || before.gate !== after.gate) return true;
  return events.some((event) => event.kind === 'marker' && event.marker.kind === 'critical');
}

function retry(db: Database, campaign: Campaign, row: Membership, session: EndedSession, requeue: Requeue): boolean {
  const delay = retryDelay(campaign.rules, session.state, row.retries);
  if (delay === undefined || campaign.hold?.kind === 'cancelled' || wasKilled(db, session)) return false;
  requeue(`retry ${row.retries + 1} of ${campaign.rules.retries}, in ${formatSpan(delay)}`);
  const sql = 'UPDATE campaign_rows SET retries = retries + 1, not_before = ? WHERE session_id = ?';
  db.run(sql, session.endedAt + delay, session.id);
  return true;
}

/** Also when the job failed by itself before the operator's signal reached it. */
function wasKilled(db: Database, { id, attempt, killed }: EndedSession): boolean {
  const sql = "SELECT 1 FROM attempts WHERE session_id = ? AND number = ? AND stop = 'killed'";
  return killed || db.get(sql, id, attempt) !== undefined;
}

function countEnd(db: Database, campaign: Campaign, row: Membership, session: EndedSession): void {
  const { id, state, startedAt, endedAt } = session;
  const counts = state === 'done' || !wasKilled(db, session);
  if (counts) {
    campaign.tally = { ended: campaign.tally.ended + 1, failed: campaign.tally.failed + Number(state !== 'done') };
    campaign.runs++;
    campaign.runTime += Math.max(0, endedAt - (startedAt ?? endedAt));
  }
  if (state === 'done' || (campaign.hold && campaign.hold.kind !== 'paused')) return;

  const total = sumOf(countsOf(db, campaign.id), STATES);
  const tooMany = counts ? haltReason(campaign.rules, campaign.tally, total) : undefined;
  const reason = state === 'critical' ? `"${id}" ended as critical` : tooMany;
  if (reason !== undefined) {
    campaign.hold = { kind: 'halted', reason, at: endedAt };
    announceHalt(db, campaign, reason, id);
  } else if (row.canary && trialOf(db, campaign) && isOnlyFailedCanary(db, campaign, id)) {
    announceHalt(db, campaign, `the canary "${id}" ended as ${state}`, id);
  }
}

function isOnlyFailedCanary(db: Database, campaign: Campaign, id: string): boolean {
  const sql = `SELECT 1 FROM campaign_rows INDEXED BY campaign_rows_canary
    WHERE campaign_id = ? AND canary = 1 AND session_id != ? AND NOT active AND state NOT IN ('queued', 'done')`;
  return db.get(sql, campaign.id, id) === undefined;
}

function announceHalt(db: Database, campaign: Campaign, reason: string, id: string): void {
  const { name } = campaign;
  announce(db, noticeContext(db, campaign), {
    event: 'breaker',
    id: name,
    title: 'campaign halted',
    text: `The campaign "${name}" is halted: ${reason}.\nIt starts no row and opens no gate. Rows under way go on.`,
    next: [
      { purpose: 'Read the log of the last failure', words: ['show', id] },
      { purpose: 'See where the campaign stands', words: ['campaign', 'show', name] },
      { purpose: 'Let it go on', words: ['campaign', 'resume', name] },
    ],
  });
}
