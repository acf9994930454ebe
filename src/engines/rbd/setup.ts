import { UserError } from '../../system/errors';
import { Cluster, requireTwoClusters } from '../ceph/cluster';
import type { Site, Tools } from '../context';
import { together } from '../directory/together';
import type { RbdTable } from './definition';
import type { PoolName } from './options';
import { hasMirrorDaemon, mirrorsWith, noSuchPool, type PoolMirroring, poolMirroring, poolSpec } from './pool';

interface Side {
  cluster: Cluster;
  mirroring: PoolMirroring;
}

export async function setup(tools: Tools<RbdTable>, source: Site, target: Site): Promise<void> {
  const clusters = [new Cluster(tools, source), new Cluster(tools, target)] as const;
  const names = tools.values.rbd_pools;
  const pools = [...new Set(names.map(({ pool }) => pool))];
  const namespaces = names.filter(({ namespace }) => namespace);
  // Every pool is looked at before the first one is changed.
  await requireTwoClusters(...clusters);
  for (const pool of pools) await inspect(clusters, pool);
  for (const spec of namespaces.map(poolSpec)) {
    if (!(await poolMirroring(clusters[0], spec))) throw noSuchPool(clusters[0], spec);
  }
  for (const pool of pools) await peer(tools, clusters, pool);
  for (const name of namespaces) for (const cluster of clusters) await mirrorNamespace(cluster, name);
  for (const pool of pools) await awaitDaemons(tools, clusters, pool);
}

async function inspect([one, other]: readonly [Cluster, Cluster], pool: string): Promise<[Side, Side]> {
  const side = async (cluster: Cluster): Promise<Side> => {
    const mirroring = await poolMirroring(cluster, pool);
    if (!mirroring) throw noSuchPool(cluster, pool);
    if (mirroring.mode === 'image' || mirroring.mode === 'disabled') return { cluster, mirroring };
    throw new UserError(`Pool ${pool} on ${cluster.name} mirrors in ${mirroring.mode} mode, which setup leaves alone.`);
  };
  const sides = await together([side(one), side(other)]);
  for (const [here, there] of [sides, sides.toReversed()] as [Side, Side][]) {
    const third = here.mirroring.peers?.find(({ site_name }) => site_name !== there.mirroring.site_name);
    if (third) throw new UserError(`Pool ${pool} on ${here.cluster.name} already has the peer "${third.site_name}".`);
  }
  return sides;
}

async function peer(tools: Tools<RbdTable>, clusters: readonly [Cluster, Cluster], pool: string): Promise<void> {
  const [source, target] = await inspect(clusters, pool);
  if (mirrorsWith(source.mirroring, target.mirroring) && mirrorsWith(target.mirroring, source.mirroring)) {
    return tools.say(`Pool ${pool} is already peered between ${source.cluster.name} and ${target.cluster.name}.`);
  }
  for (const { cluster, mirroring } of [source, target]) {
    // The site name holds for the whole cluster, and other pools' peers may go by it: it is never set here.
    if (mirroring.mode === 'disabled') await cluster.change(['rbd', 'mirror', 'pool', 'enable', pool, 'image']);
  }
  const bootstrap = ['rbd', 'mirror', 'pool', 'peer', 'bootstrap'] as const;
  const token = (await source.cluster.change([...bootstrap, 'create', pool])).stdout.trim();
  if (token) tools.run.hide(token);
  await target.cluster.change([...bootstrap, 'import', '--direction=rx-tx', pool, '-'], { input: token });
}

async function mirrorNamespace(cluster: Cluster, name: PoolName): Promise<void> {
  const spec = poolSpec(name);
  const mirroring = await poolMirroring(cluster, spec);
  if (!mirroring) await cluster.change(['rbd', 'namespace', 'create', spec]);
  if (!mirroring || mirroring.mode === 'disabled')
    await cluster.change(['rbd', 'mirror', 'pool', 'enable', spec, 'image']);
}

/** A daemon looks for newly peered pools every 30 s. Starting one is left to the cluster's own deployment tool. */
async function awaitDaemons(tools: Tools<RbdTable>, clusters: readonly Cluster[], pool: string): Promise<void> {
  const patience = Date.now() + 40_000;
  for (const cluster of clusters) {
    await tools.waitFor(`an rbd-mirror daemon on ${cluster.name} to take up pool ${pool}`, async () => {
      if (await hasMirrorDaemon(cluster, pool)) return true;
      if (Date.now() < patience) return 'none has yet';
      tools.warn(`No rbd-mirror daemon serves pool ${pool} on ${cluster.name}. Start one before you migrate.`);
      return true;
    });
  }
}
