import { UserError } from '../../system/errors';
import { unless } from '../ceph/cluster';
import { waitForCeph } from '../ceph/pace';
import { areCopies, type Info, isWritable, type Mode } from './answers';
import type { RbdContext } from './context';
import type { Image } from './image';
import { holdsAllOf, modeOf, type Pair, setMark } from './mirror';
import { look, requireCopies } from './roles';

/** Set before the first try to promote, so that a rollback knows whether a silent target may be primary. */
const PROMOTING = 'promoting';

/** A demotion succeeds under a live writer, and in snapshot mode its last acknowledged writes are then lost. */
export function waitUntilClosed(context: RbdContext, image: Image): Promise<void> {
  const probe = async (): Promise<true | string> => {
    const clients = await image.clients();
    return clients.length === 0 || `it is open in ${clients.join(', ')}; stop_cmd must end every client`;
  };
  return context.waitFor(`the clients of ${image} to close it`, probe, context.values.rbd_close_timeout);
}

/** Returns when `to` has all that `from`, the primary, has now. */
export async function flush(context: RbdContext, pair: Pair, info: Info): Promise<void> {
  const arrived = await setMark(pair, info);
  await waitForCeph(context, `${pair.to.site} to replay the last writes to ${pair.from}`, async () => {
    const state = await arrived();
    return state === true || `${Math.floor(state * 100)} % have arrived`;
  });
}

export async function demote(context: RbdContext, image: Image): Promise<void> {
  await waitUntilClosed(context, image);
  await image.change('mirror image demote');
}

export async function switchOver(context: RbdContext, pair: Pair): Promise<void> {
  const { from, to } = pair;
  if (context.dryRun) {
    await from.change('mirror image demote');
    await to.change('mirror image promote');
    return;
  }
  const [source, target] = await requireCopies(pair);
  if (isWritable(target)) {
    if (isWritable(source)) throw new UserError(`Split brain: ${from.spec} is primary on both sites.`);
    return;
  }
  if (isWritable(source)) await demote(context, from);
  // One that came between the look and the demotion may hold writes that never travel.
  await waitUntilClosed(context, from);
  await promote(context, pair, modeOf(source, from), () => context.memo.set(PROMOTING, to.site));
}

export async function undoSwitch(context: RbdContext, { from, to }: Pair): Promise<void> {
  const [source, target] = [await from.info(), await look(to)];
  const back = { from: to, to: from };
  if (typeof target === 'string' || !areCopies(source, target)) {
    if (isWritable(source)) return;
    if (target !== 'unreachable' || context.memo.get(PROMOTING) === to.site) {
      throw new UserError(
        `There is no telling whether ${to} has become primary, so ${from.site} is not promoted again.`,
      );
    }
    await from.change('mirror image promote');
    return;
  }
  if (isWritable(source)) {
    if (isWritable(target)) throw new UserError(`Split brain: ${from.spec} is primary on both sites.`);
  } else {
    const mode = modeOf(source, from);
    // A journal is replayed only from a primary, so a demotion that has not arrived by now may never do so.
    const isStranded = !isWritable(target) && !(await holdsAllOf(from, to, mode));
    if (isStranded) await promote(context, { from, to }, mode);
    if (isStranded || isWritable(target)) {
      // Proves the way back before the only primary is given up.
      await flush(context, back, target);
      await demote(context, to);
    }
    await promote(context, back, mode);
  }
  context.memo.set(PROMOTING, undefined);
}

/** Ceph promotes a site that was primary before without asking what the other one has written since. So we ask. */
async function promote(context: RbdContext, { from, to }: Pair, mode: Mode, announce?: () => void): Promise<void> {
  await waitForCeph(
    context,
    `the demotion of ${from} to reach ${to.site}`,
    async () => (await holdsAllOf(to, from, mode)) || `${to.site} has not replayed it`,
  );
  announce?.();
  await waitForCeph(context, `${to} to be promoted`, async () => {
    const done = await unless(16, /promot/, to.change('mirror image promote'));
    return done !== undefined || 'Ceph says that the demotion has not propagated yet';
  });
}
