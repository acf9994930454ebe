import { campaignById } from '../../store/campaigns/campaigns';
import { membershipOf } from '../../store/campaigns/rows';
import type { Database } from '../../store/database';
import { type StoredSession, sessionsIn } from '../../store/sessions';

export interface RestartChoice {
  ids: string[];
  spared: { id: string; reason: string }[];
}

/** What `restart --all` takes. The other error states need a person to look first. */
export function chooseRestarts(db: Database): RestartChoice {
  const choice: RestartChoice = { ids: [], spared: [] };
  for (const session of sessionsIn(db, ['failed', 'timeouted'])) {
    const reason = reasonToSpare(db, session);
    if (reason) choice.spared.push({ id: session.id, reason });
    else choice.ids.push(session.id);
  }
  return choice;
}

/** A kill is how a row is taken out of a campaign, and a cancelled campaign's rows would start beyond its limits. */
function reasonToSpare(db: Database, session: StoredSession): string | undefined {
  if (session.contextId === null && session.command === '') return 'its log does not name its command';
  const row = membershipOf(db, session.id);
  if (!row) return undefined;
  const { name, hold } = campaignById(db, row.campaignId);
  if (hold?.kind === 'cancelled') return `the campaign ${name} is cancelled`;
  return 'killed' in session && session.killed ? `it was killed in the campaign ${name}` : undefined;
}
