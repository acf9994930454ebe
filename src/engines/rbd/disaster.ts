import { UserError } from '../../system/errors';
import { waitForCeph } from '../ceph/pace';
import { areCopies, type Info, isMirrored, isWritable } from './answers';
import { BASE } from './compare';
import type { RbdContext } from './context';
import { demote, waitUntilClosed } from './handover';
import { mirrorSnapshots } from './history';
import type { Image } from './image';
import { lastArrival, modeOf, type Pair } from './mirror';

export async function describeLoss({ from, to }: Pair): Promise<string> {
  const info = await requireUsableCopy(to);
  if (isWritable(info)) return `nothing more, as ${to.site} is primary already`;
  if (modeOf(info, to) === 'journal') {
    return `every write on ${from.site} that ${to.site} has not replayed (it last reported ${await to.report()})`;
  }
  const arrived = (await lastArrival(to))?.toISOString().replace('.000', '');
  const since = arrived ? `the mirror snapshot that reached ${to.site} at ${arrived}` : `${to.site} was last primary`;
  return `every write on ${from.site} since ${since}`;
}

export async function forcePromote({ to }: Pair): Promise<void> {
  const target = await requireUsableCopy(to);
  if (isWritable(target)) return;
  await to.cluster.change(['rbd', 'mirror', 'image', 'promote', '--force', to.spec]);
}

/** Force may cost the newest writes, but must not bring up half of a first copy. */
async function requireUsableCopy(image: Image): Promise<Info> {
  const info = await image.info();
  if (!isMirrored(info)) throw new UserError(`${image} is not mirrored, so it is no copy to fail over to.`);
  const snapshots = await image.snapshots();
  const whole =
    modeOf(info, image) === 'snapshot'
      ? mirrorSnapshots(snapshots).some(({ namespace }) => namespace.complete)
      : !snapshots.some(({ name }) => name.startsWith('.rbd-mirror.'));
  if (whole && info.mirroring?.state === 'enabled') return info;
  throw new UserError(`The first copy of ${image} is not complete, so there is nothing to fail over to.`);
}

export async function resync(context: RbdContext, { from, to }: Pair): Promise<void> {
  const [good, old] = [await from.info(), await to.find()];
  if (!isMirrored(good) || !isWritable(good)) {
    throw new UserError(`${from} is not a mirrored primary, so ${to.site} is not rebuilt from it.`);
  }
  if (!old) return;
  if (!areCopies(good, old)) throw new UserError(`${to} is no mirror of the image on ${from.site}, and is left alone.`);
  await (isWritable(old) ? demote(context, to) : waitUntilClosed(context, to));
  context.memo.set(BASE, undefined);
  await to.change('mirror image resync');
  await waitForCeph(
    context,
    `the mirror daemon of ${to.site} to discard its copy of ${to.spec}`,
    async () => (await to.find())?.id !== old.id || `it last reported ${await to.report()}`,
  );
}
