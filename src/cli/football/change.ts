import type { GoalVerb } from '../../migration/goal';
import { audienceOf } from '../../migration/output';
import { perform } from '../../migration/perform';
import { inFrame } from '../../migration/tools';
import type { FootballTable } from '../../migration/variables';
import type { Call } from '../program/verb';

/** Every verb that changes a resource. */
export async function run(call: Call<FootballTable>): Promise<number> {
  const { config, args, flags } = call;
  const [resource = '', target] = args;
  // Inside a session only the option hands over again: a conf file's `screener=1` would do so for ever.
  const inSession = process.env.use_screener === '1' && config.origins.screener !== 'option';
  if (config.values.screener && !inSession && !config.values.dry_run) {
    return (await import('./hand-over')).handOver(config, resource);
  }
  const order = { verb: call.verb as GoalVerb, resource, target, discard: flags.discard?.at(-1) };
  await inFrame(config, audienceOf(process.env), (frame) => perform(frame, order));
  return 0;
}
