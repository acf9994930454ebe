import { fullSlots, type Obstacle, timeObstacles } from '../../queue/obstacles';
import { ruleColumns } from '../../queue/rules';
import { Slots } from '../../queue/slots';
import { Window } from '../../queue/window';
import { type Locks, readLocks } from '../../session/locks';
import type { Session } from '../../session/session';
import { stateOf } from '../sessions';
import type { Workspace } from '../workspace';
import { afterOf, blockers } from './after';
import { type Campaign, campaignById, type Hold } from './campaigns';
import { holdOf, type Trial, trialOf } from './canaries';
import { holdText } from './overview';
import { activeRows, findRow, membershipOf } from './rows';

export interface Standing {
  campaign: string;
  /** All that keeps a queued row from starting, the most lasting first; empty in any other state. */
  obstacles: Obstacle[];
}

interface Situation {
  campaign: Campaign;
  trial: Trial | undefined;
  hold: Hold | null;
  slots: Slots;
  window: Window;
}

const NAMED = 3;

/** Tells the campaign of a session, and why it is not running. What its answers share is read once, so do not keep it. */
export class Standings {
  private readonly situations = new Map<number, Situation>();
  private causes: Map<string, string> | undefined;
  private locks: Locks | undefined;

  constructor(
    private readonly workspace: Pick<Workspace, 'db' | 'logdir'>,
    private readonly now: number,
  ) {}

  /** `undefined` for a session of no campaign. */
  of(id: string): Standing | undefined {
    const member = membershipOf(this.workspace.db, id);
    if (!member) return undefined;
    const situation = this.situationOf(member.campaignId);
    const found = member.state === 'queued' && !member.active ? this.obstacles(situation, id) : [];
    if (member.state === 'queued' && found.length === 0) {
      found.push({
        kind: 'starting',
        text: member.active ? 'it is being started' : 'nothing holds it; it starts next',
      });
    }
    return { campaign: situation.campaign.name, obstacles: found };
  }

  private obstacles({ campaign, trial, hold, slots, window }: Situation, id: string): Obstacle[] {
    const { db, logdir } = this.workspace;
    const { rules, lastStartAt } = campaign;
    const row = findRow(db, campaign.id, id, ruleColumns(rules));
    if (!row) return [];
    const held: Obstacle[] = [];
    if (hold?.kind === 'halted') held.push({ kind: 'halted', text: `the breaker has halted it, as ${hold.reason}` });
    else if (hold) held.push({ kind: 'paused', text: holdText(hold) });
    if (row.stage !== 'ready') return [this.earlier(id), ...held];
    this.locks ??= readLocks(logdir);
    const moment = { now: this.now, locks: this.locks, lastStartAt, canaryRoom: trial?.room ?? null };
    return [...held, ...timeObstacles(rules, window, row, moment), ...fullSlots(rules, slots, row)];
  }

  private earlier(id: string): Obstacle {
    const { db } = this.workspace;
    const described = (each: string): string => `"${each}" (${stateOf(db, each) ?? 'no longer known'})`;
    this.causes ??= blockers(db);
    const cause = this.causes.get(id);
    if (cause !== undefined) {
      return { kind: 'after-failed', text: `it is behind ${described(cause)}, and cannot start until that is done` };
    }
    const ids = afterOf(db, id);
    const more = ids.length > NAMED ? ` and ${ids.length - NAMED} more` : '';
    return { kind: 'after', text: `it comes after ${ids.slice(0, NAMED).map(described).join(', ')}${more}` };
  }

  private situationOf(campaignId: number): Situation {
    const { db } = this.workspace;
    let situation = this.situations.get(campaignId);
    if (!situation) {
      const campaign = campaignById(db, campaignId);
      const trial = trialOf(db, campaign);
      const window = new Window(campaign.rules.window, campaign.rules.timezone);
      const slots = new Slots(campaign.rules);
      for (const row of activeRows(db, campaignId, ruleColumns(campaign.rules))) slots.take(row);
      situation = { campaign, trial, hold: holdOf(campaign, trial), slots, window };
      this.situations.set(campaignId, situation);
    }
    return situation;
  }
}

export function standingText({ campaign, obstacles }: Standing): string {
  return `campaign ${campaign}: ${obstacles.map(({ text }) => text).join('; ')}`;
}

/** A queued row has no info of its own, so the reason why it is not running is shown in that place. */
export function withReason<Shown extends Session>(session: Shown, standing: Standing | undefined): Shown {
  if (session.state !== 'queued' || !standing?.obstacles.length) return session;
  return { ...session, display: { ...session.display, info: standingText(standing) } };
}
