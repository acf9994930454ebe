import { UserError } from '../../system/errors';
import { type Cluster, unless } from '../ceph/cluster';
import { fields, list, optional, type Shaped, text } from '../ceph/shape';
import type { PoolName } from './options';

const mirroringShape = fields({
  mode: text,
  site_name: optional(text),
  peers: optional(list(fields({ site_name: text, direction: text }))),
});

export type PoolMirroring = Shaped<typeof mirroringShape>;

export function poolSpec({ pool, namespace }: PoolName): string {
  return namespace ? `${pool}/${namespace}` : pool;
}

/** `undefined` when there is no such pool or namespace. Only a pool's answer has the site name and the peers. */
export function poolMirroring(cluster: Cluster, spec: string): Promise<PoolMirroring | undefined> {
  const answer = cluster.json(['rbd', 'mirror', 'pool', 'info', spec], mirroringShape);
  return unless(2, /error opening pool|namespace .* does not exist/, answer);
}

export function noSuchPool(cluster: Cluster, spec: string): UserError {
  return new UserError(`Site ${cluster.name} has no ${spec.includes('/') ? 'namespace' : 'pool'} "${spec}".`);
}

/** Whether the pool both sends to and receives from the other one. */
export function mirrorsWith(pool: PoolMirroring, other: PoolMirroring): boolean {
  return pool.peers?.some((peer) => peer.site_name === other.site_name && peer.direction === 'rx-tx') ?? false;
}

/** `mirror pool status` would ask the manager, and its list of daemons costs a look at every image. */
export async function hasMirrorDaemon(cluster: Cluster, pool: string): Promise<boolean> {
  return (await cluster.watchers(pool, '', 'rbd_mirror_leader')).length > 0;
}

/** The addresses from which the rbd-mirror daemons of both sites open this pool's images. */
export function mirrorAddresses(cluster: Cluster, name: PoolName): Promise<string[]> {
  return cluster.watchers(name.pool, name.namespace, 'rbd_mirroring');
}
