import { Consumer } from '../../engines/provider/consumer';
import { providerSiteSettings, providerVariables } from '../../engines/provider/variables';
import { findSite } from '../../migration/route';
import { withTools } from '../../migration/tools';
import type { FootballTable } from '../../migration/variables';
import { UsageError } from '../../system/errors';
import { didYouMean } from '../../system/suggest';
import type { Call } from '../program/verb';

interface Action {
  /** What follows the site. */
  capacity: '' | ' [<capacity>]' | ' <capacity>';
  act(consumer: Consumer, capacity: string | undefined): Promise<void>;
}

const ACTIONS = new Map<string, Action>([
  ['onboard', { capacity: ' [<capacity>]', act: async (consumer, size) => (await consumer.planOnboarding(size))() }],
  ['config', { capacity: '', act: (consumer) => consumer.fetchDetails() }],
  ['resize', { capacity: ' <capacity>', act: (consumer, size = '') => consumer.resize(size) }],
  ['offboard', { capacity: '', act: (consumer) => consumer.offboard() }],
]);

export async function run({ config, args: [word = '', name = '', capacity] }: Call<FootballTable>): Promise<number> {
  const action = ACTIONS.get(word);
  if (!action) {
    const known = [...ACTIONS.keys()];
    throw new UsageError(`provider takes one of ${known.join(', ')}, but got "${word}".${didYouMean(word, known)}`);
  }
  if (action.capacity === (capacity === undefined ? ' <capacity>' : '')) {
    throw new UsageError(`Usage: football provider ${word} <site>${action.capacity}`);
  }
  const { sites } = config.values;
  if (!sites.has(name)) throw new UsageError(`There is no site "${name}" in "sites".${didYouMean(name, sites.keys())}`);
  const site = findSite(sites, name, { name: 'provider', siteSettings: providerSiteSettings });
  await withTools(config, { variables: providerVariables }, async (tools) => {
    await action.act(await Consumer.of(tools, site), capacity);
    if (tools.dryRun) tools.say('That was a dry run: nothing was changed.');
  });
  return 0;
}
