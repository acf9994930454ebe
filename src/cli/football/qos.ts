import { restoreProfile, showProfile, switchProfile } from '../../engines/ceph/qos';
import { clusterVariables } from '../../engines/ceph/settings';
import { rbd } from '../../engines/rbd/definition';
import { findSite } from '../../migration/route';
import { withTools } from '../../migration/tools';
import type { FootballTable } from '../../migration/variables';
import { UsageError } from '../../system/errors';
import type { Call } from '../program/verb';

export async function run({ config, flags, args: [name = '', profile] }: Call<FootballTable>): Promise<number> {
  if (flags.restore && profile !== undefined) throw new UsageError('Give a profile or --restore, not both.');
  const site = findSite(config.values.sites, name, rbd);
  await withTools(config, { variables: clusterVariables }, async (tools) => {
    if (flags.restore) await restoreProfile(tools, site);
    else if (profile !== undefined) await switchProfile(tools, site, profile);
    else process.stdout.write(await showProfile(tools, site));
  });
  return 0;
}
