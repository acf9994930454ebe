import { fullSlots } from '../../queue/obstacles';
import { ruleColumns } from '../../queue/rules';
import { Slots } from '../../queue/slots';
import { UserError } from '../../system/errors';
import { quoteWords } from '../../system/shell';
import type { Database } from '../database';
import { afterOf } from './after';
import type { Campaign } from './campaigns';
import { activeRows, findRow } from './rows';

export function slotsOf(db: Database, { id, rules }: Campaign): Slots {
  const slots = new Slots(rules);
  for (const row of activeRows(db, id, ruleColumns(rules))) slots.take(row);
  return slots;
}

/** An operator's restart starts at once, also in a halted campaign, but it passes no limit and no `after`. */
export function refuseWithoutRoom(db: Database, campaign: Campaign, id: string): void {
  const row = findRow(db, campaign.id, id, ruleColumns(campaign.rules));
  if (!row || campaign.hold?.kind === 'cancelled') return;
  const [earlier] = afterOf(db, id);
  const reason =
    earlier === undefined
      ? fullSlots(campaign.rules, slotsOf(db, campaign), row)[0]?.text
      : `it comes after "${earlier}", which is not done`;
  if (reason === undefined) return;
  throw new UserError(
    `"${id}" cannot start now, as a row of the campaign "${campaign.name}": ${reason}. ` +
      `"screener ${quoteWords(['campaign', 'retry', campaign.name])} [<id>...]" queues rows again. Nothing was started.`,
  );
}
