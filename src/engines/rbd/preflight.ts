import { formatBytes } from '../../system/amounts';
import { UserError } from '../../system/errors';
import { together } from '../directory/together';
import { type Info, isMirrored } from './answers';
import type { RbdContext } from './context';
import { Image } from './image';
import { modeOf, type Pair } from './mirror';
import { hasMirrorDaemon, mirrorsWith, noSuchPool, type PoolMirroring, poolMirroring, poolSpec } from './pool';
import { requireUndiverged } from './roles';

export async function preflight(context: RbdContext, pair: Pair): Promise<void> {
  await checkPeering(pair);
  const [source, target] = await requireUndiverged(pair);
  checkMode(context, pair.from, source);
  await together([checkDaemon(pair.to), checkDaemon(pair.from)]);
  if (target) return;
  await checkParent(pair, source);
  await checkSpace(context, pair, source);
}

async function checkPeering(pair: Pair): Promise<void> {
  const { from, to } = pair;
  const { pool, namespace } = from.name;
  const setup = `"football setup ${from.site} ${to.site} --rbd_pools=${poolSpec(from.name)}"`;
  const mirroring = async ({ cluster, site }: Image, spec: string): Promise<PoolMirroring> => {
    const found = await poolMirroring(cluster, spec);
    if (!found) throw noSuchPool(cluster, spec);
    if (found.mode === 'disabled')
      throw new UserError(`Mirroring is off for ${spec} on ${site}; ${setup} turns it on.`);
    if (found.mode !== 'image' && spec === poolSpec(from.name)) {
      throw new UserError(
        `${spec} on ${site} mirrors in ${found.mode} mode, but single images move only in image mode.`,
      );
    }
    return found;
  };
  const [one, other] = await together([mirroring(from, pool), mirroring(to, pool)]);
  if (one.site_name === other.site_name) {
    throw new UserError(`Sites ${from.site} and ${to.site} are one cluster: both call themselves ${one.site_name}.`);
  }
  if (!mirrorsWith(one, other) || !mirrorsWith(other, one)) {
    throw new UserError(`${from.site} and ${to.site} are not peered both ways for pool ${pool}; ${setup} does that.`);
  }
  if ([one, other].some(({ peers = [] }) => peers.length > 1)) {
    throw new UserError(`Pool ${pool} has a third peer, whose copy a migration would create and delete as well.`);
  }
  if (namespace) await together([mirroring(from, poolSpec(from.name)), mirroring(to, poolSpec(from.name))]);
}

function checkMode({ values }: RbdContext, image: Image, info: Info): void {
  if (!info.features) throw new UserError(`${image} has the old format 1, which cannot be mirrored.`);
  const mode = isMirrored(info) ? modeOf(info, image) : values.rbd_mode || 'snapshot';
  if (values.rbd_mode && values.rbd_mode !== mode) {
    throw new UserError(`rbd_mode is ${values.rbd_mode}, but ${image} is already mirrored in ${mode} mode.`);
  }
  if (mode === 'journal' && !info.features.includes('exclusive-lock')) {
    throw new UserError(`Journal mode needs the exclusive-lock feature, which ${image} lacks. Snapshot mode does not.`);
  }
  if (mode === 'journal' && values.rbd_schedule) {
    throw new UserError(`rbd_schedule is for snapshot mode, but ${image} goes by journal.`);
  }
}

/** The source needs one too: a rollback and a failback replay in the other direction. */
async function checkDaemon({ cluster, name, site }: Image): Promise<void> {
  if (await hasMirrorDaemon(cluster, name.pool)) return;
  throw new UserError(`No rbd-mirror daemon serves pool ${name.pool} on ${site}. Both sites need one.`);
}

async function checkParent({ from, to }: Pair, { parent }: Info): Promise<void> {
  if (!parent) return;
  const name = { pool: parent.pool, namespace: parent.pool_namespace ?? '', image: parent.image };
  const copy = new Image(to.cluster, name);
  const info = await copy.find();
  if (info && isMirrored(info)) return;
  throw new UserError(
    `${from} is a clone of ${copy.spec}, which is not mirrored. Replicate that, or flatten the clone.`,
  );
}

async function checkSpace(context: RbdContext, { from, to }: Pair, info: Info): Promise<void> {
  const pool = info.data_pool ?? to.name.pool;
  const free = await to.cluster.freeBytes(pool);
  if (free === undefined)
    return context.warn(`Site ${to.site} has no figures for pool ${pool}; its space is unchecked.`);
  if (free >= info.size) return;
  const used = await from.changedBytes();
  const room = `pool ${pool} on ${to.site} has ${formatBytes(free)} free`;
  if (used > free) throw new UserError(`${from} holds ${formatBytes(used)}, but ${room}.`);
  context.warn(`${from.spec} fits now, but may grow to ${formatBytes(info.size)}, and ${room}.`);
}
