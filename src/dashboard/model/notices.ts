import type { Locks } from '../../session/locks';
import type { CampaignOverview } from '../../store/campaigns/overview';
import { foreignHost } from '../../store/host';
import { countUndelivered } from '../../store/outbox';
import type { Workspace } from '../../store/workspace';
import { plural } from '../../system/text';

/** Something beside the sessions that a person should know. */
export interface Notice {
  label: string;
  text: string;
  grave: boolean;
}

export function readNotices(
  workspace: Workspace,
  locks: Locks,
  campaigns: readonly CampaignOverview[],
  problem: string | undefined,
): Notice[] {
  const notices: Notice[] = [];
  if (problem) notices.push({ label: 'HELD UP', text: problem, grave: true });
  for (const { name, state, reason } of campaigns) {
    if (state === 'halted') notices.push({ label: 'BREAKER', text: `${name}: ${reason}`, grave: true });
  }
  if (locks.all) notices.push({ label: 'LOCKED', text: 'all gates and admissions', grave: false });
  else if (locks.ids.size > 0) {
    const text = locks.ids.size > 2 ? plural(locks.ids.size, 'session') : [...locks.ids].join(', ');
    notices.push({ label: 'LOCKED', text, grave: false });
  }
  const undelivered = countUndelivered(workspace.db);
  if (undelivered > 0) {
    notices.push({
      label: 'UNDELIVERED',
      text: `${plural(undelivered, 'notification')}; see "screener outbox"`,
      grave: true,
    });
  }
  const host = foreignHost(workspace);
  if (host) notices.push({ label: 'ELSEWHERE', text: `the sessions run on ${host}`, grave: false });
  return notices;
}
