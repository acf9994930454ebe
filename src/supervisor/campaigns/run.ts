import { Admission } from '../../queue/admission';
import { ruleColumns } from '../../queue/rules';
import type { Locks } from '../../session/locks';
import { LIVE_STATES } from '../../session/states';
import { blockedCounts } from '../../store/campaigns/after';
import { type Campaign, campaignById, countsOf, saveCampaign, sumOf } from '../../store/campaigns/campaigns';
import { holdOf, markCanary, type Trial, trialOf } from '../../store/campaigns/canaries';
import { activeRows, findRow, queuedRows, type StoredRow } from '../../store/campaigns/rows';
import { findSession } from '../../store/sessions';
import type { Workspace } from '../../store/workspace';
import { admit } from '../operations/start';
import { Gates } from './gates';
import { announceEnd } from './summary';
import { UnseenEnds } from './unseen-ends';

/** An admitted row can no longer be held back, so few are admitted ahead of their launch. */
const MAX_STARTING = 128;

/** The supervisor's picture of one campaign. It is read from the database once, and then follows the touched rows. */
export class CampaignRun {
  private readonly gates: Gates;
  private readonly unseenEnds: UnseenEnds;
  private admission: Admission | undefined;
  private rulesSeen = '';
  private restChecked = false;

  constructor(
    private readonly workspace: Workspace,
    private readonly id: number,
  ) {
    this.gates = new Gates(workspace);
    this.unseenEnds = new UnseenEnds(workspace, id);
  }

  /** Inside a `write`. Returns when it wants the next step, at the latest. */
  step(touched: readonly string[], anyTouched: boolean, locks: Locks): number | 'ended' {
    const { db } = this.workspace;
    const campaign = campaignById(db, this.id);
    const admission = this.catchUp(campaign, touched);
    const now = Date.now();
    if (anyTouched) this.restChecked = false;
    if (admission.idle && this.restChecked) return Infinity;
    if (admission.idle && this.isAtRest()) {
      if (campaign.endedAt === null) announceEnd(db, campaign, now);
      return 'ended';
    }
    // A clock that was set back must not hold up the next start for that long.
    if (campaign.endedAt !== null || (campaign.lastStartAt ?? 0) > now) {
      saveCampaign(
        db,
        Object.assign(campaign, { endedAt: null, lastStartAt: Math.min(now, campaign.lastStartAt ?? 0) }),
      );
    }
    const trial = trialOf(db, campaign);
    if (this.unseenEnds.pending() || holdOf(campaign, trial)) return Infinity;
    return Math.min(this.admit(campaign, admission, trial, now, locks), this.gates.open(campaign, now, locks));
  }

  private catchUp({ rules }: Campaign, touched: readonly string[]): Admission {
    const { db } = this.workspace;
    const columns = ruleColumns(rules);
    const text = JSON.stringify(rules);
    const kept = text === this.rulesSeen || this.admission?.retune(rules) ? this.admission : undefined;
    const admission = kept ?? new Admission(rules);
    const place = (row: StoredRow): void => {
      if (row.stage === 'active') admission.occupy(row);
      else if (row.stage === 'ready') admission.offer(row);
    };
    if (kept) {
      for (const id of touched) {
        admission.drop(id);
        const row = findRow(db, this.id, id, columns);
        if (row) place(row);
      }
    } else for (const rows of [activeRows, queuedRows]) rows(db, this.id, columns).forEach(place);
    this.rulesSeen = text;
    this.admission = admission;
    return admission;
  }

  /** With no row under way or ready: whether all that is queued is behind a failure, and not behind a live session. */
  private isAtRest(): boolean {
    const { db } = this.workspace;
    this.restChecked = true;
    const queued = countsOf(db, this.id).get('queued') ?? 0;
    return queued === 0 || blockedCounts(db).get(this.id) === queued;
  }

  private admit(campaign: Campaign, admission: Admission, trial: Trial | undefined, now: number, locks: Locks): number {
    const { db } = this.workspace;
    const starting = admission.underWay - sumOf(countsOf(db, this.id), LIVE_STATES);
    const { start, nextAt } = admission.decide({
      now,
      locks,
      lastStartAt: campaign.lastStartAt,
      canaryRoom: trial?.room ?? null,
      budget: MAX_STARTING - starting,
    });
    if (start.length === 0) return nextAt;
    for (const { id } of start) {
      const session = findSession(db, id);
      if (session?.state !== 'queued') throw new Error(`the row ${id} is ${session?.state}, and was taken for queued`);
      if (trial) markCanary(db, id, true);
      admit(db, session, now);
    }
    saveCampaign(db, { ...campaign, firstStartAt: campaign.firstStartAt ?? now, lastStartAt: now });
    return now;
  }
}
