import { type CampaignOverview, campaignOverviews } from '../../store/campaigns/overview';
import { pauseCampaign, resumeCampaign } from '../../supervisor/operations/campaign-control';
import { setLock } from '../../supervisor/operations/lock';
import { UserError } from '../../system/errors';
import { plural } from '../../system/text';
import type { Feed } from '../model/feed';
import type { Row } from '../model/row';
import { named, type Plan } from './plan';

/** Locks these ids, or unlocks them if they all are locked. Without ids it is the lock on everything. */
export function planLock({ locks }: Feed, ids?: readonly string[]): Plan {
  const lock = !(ids ? ids.every((id) => locks.ids.has(id)) : locks.all);
  return {
    title: `${lock ? 'Lock' : 'Unlock'} ${ids ? plural(ids.length, 'session') : 'all sessions'}`,
    question: lock ? undefined : { names: ids ?? [], warnings: ['Cut-overs that the lock holds go ahead.'] },
    carryOut: (workspace, { user, note }) => {
      for (const id of ids ?? [undefined]) {
        note([lock ? 'lock' : 'unlock', ...(id === undefined ? [] : [id])]);
        setLock(workspace, user, lock, id);
      }
      return `${lock ? 'Locked' : 'Unlocked'} ${ids ? named(ids) : 'all sessions'}.`;
    },
  };
}

/** The campaigns of these rows that are under way or held; for rows of no campaign, the only such campaign. */
export function campaignsFor({ campaigns }: Feed, rows: readonly Row[]): CampaignOverview[] {
  const open = campaigns.filter(({ state }) => state === 'running' || state === 'paused' || state === 'halted');
  const names = new Set(rows.map(({ campaign }) => campaign).filter(Boolean));
  return names.size === 0 && open.length === 1 ? open : open.filter(({ name }) => names.has(name));
}

/** Pauses those that run, or if none does, resumes them. */
export function planPause(campaigns: readonly CampaignOverview[]): Plan | string {
  if (campaigns.length === 0) return 'Choose a session of a campaign that is under way.';
  const running = campaigns.filter(({ state }) => state === 'running').map(({ name }) => name);
  if (running.length === 0) return planResume(campaigns);
  return {
    title: `Pause ${plural(running.length, 'campaign')}`,
    question: undefined,
    carryOut: (workspace, { user, note }) => {
      for (const name of running) {
        note(['campaign', 'pause', name]);
        pauseCampaign(workspace, user, name);
      }
      return `Paused ${named(running, 'campaign')}. Rows under way go on.`;
    },
  };
}

function planResume(shown: readonly CampaignOverview[]): Plan {
  const queued = shown.reduce((sum, { counts }) => sum + counts.queued, 0);
  const tripped = shown
    .filter(({ state }) => state === 'halted')
    .map(({ reason }) => `This resets the breaker: ${reason}.`);
  return {
    title: `Resume ${plural(shown.length, 'campaign')}`,
    question: {
      names: shown.map(({ name }) => name),
      warnings: [`${plural(queued, 'queued session')} may start, and automatic gates may open.`, ...tripped],
    },
    carryOut: (workspace, { note }) => {
      // A yes to the end of a pause is none to a breaker that has tripped since.
      const now = campaignOverviews(workspace.db, Date.now());
      if (
        !shown.every((was) =>
          now.some(({ name, state, reason }) => name === was.name && state === was.state && reason === was.reason),
        )
      ) {
        throw new UserError('Nothing was resumed: the campaign has changed meanwhile.');
      }
      for (const { name } of shown) {
        note(['campaign', 'resume', name]);
        resumeCampaign(workspace, name);
      }
      return `Resumed ${named(
        shown.map(({ name }) => name),
        'campaign',
      )}.`;
    },
  };
}
