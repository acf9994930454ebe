import { onboardSites } from '../../engines/provider/site';
import { providerVariables } from '../../engines/provider/variables';
import { findRoute } from '../../migration/route';
import { withTools } from '../../migration/tools';
import type { FootballTable } from '../../migration/variables';
import type { Call } from '../program/verb';

export async function run({ config, args: [from = '', to = ''] }: Call<FootballTable>): Promise<number> {
  const { definition, source, target } = findRoute(config, config.values.engine, from, to);
  const module = await definition.load();
  await withTools(config, { variables: { ...definition.variables, ...providerVariables } }, async (tools) => {
    await onboardSites(tools, [source, target]);
    if (!module.setup) return tools.say(`football has nothing to set up for the engine ${definition.name}.`);
    await module.setup(tools, source, target);
    tools.say(
      tools.dryRun ? 'That was a dry run: nothing was changed.' : `${source.name} and ${target.name} are ready.`,
    );
  });
  return 0;
}
