import { UserError } from '../../system/errors';
import { waitForCeph } from '../ceph/pace';
import { fields, list, text } from '../ceph/shape';
import { together } from '../directory/together';
import { areCopies, type Info, isMirrored, isWritable } from './answers';
import type { RbdContext } from './context';
import { waitUntilClosed } from './handover';
import { holdsAllOf, MARK_KEY, modeOf, type Pair } from './mirror';
import { requireCopies } from './roles';
import { removeSchedules } from './schedule';

/** Once mirroring has ended, only their ids tell the old and the new image from any others of that name. */
interface Proven {
  old: string | undefined;
  kept: string | undefined;
}

const PROVEN = 'cleanup';
const DAEMON_GRACE_MS = 10_000;

export async function checkCleanup(context: RbdContext, pair: Pair): Promise<void> {
  const { from } = pair;
  await requireSpare(pair, ...(await requireCopies(pair)));
  const clones = await from.cluster.json(['rbd', 'children', '--all', from.spec], list(fields({ image: text })));
  if (clones.length > 0) {
    throw new UserError(`${from} stays, as these clones need it: ${clones.map(({ image }) => image).join(', ')}.`);
  }
  await waitUntilClosed(context, from);
}

async function requireSpare({ from, to }: Pair, old: Info, kept: Info): Promise<void> {
  if (isWritable(old)) throw new UserError(`${from} is primary, and removing a primary deletes its mirror too.`);
  if (!isWritable(kept)) throw new UserError(`${to} is not primary, so the copy on ${from.site} stays.`);
  if (await holdsAllOf(to, from, modeOf(kept, to))) return;
  throw new UserError(`Split brain: ${from} has writes that ${to.site} lacks, so it stays.`);
}

/** Ends the mirroring on the new primary, whereupon the old site deletes its copy. Done there, both would go. */
export async function cleanup(context: RbdContext, pair: Pair): Promise<void> {
  const { from, to } = pair;
  if (context.dryRun) return void (await to.change('mirror image disable'));
  const [present, target] = await together([from.find(), to.info()]);
  if (target.mirroring?.state === 'enabled' && present && areCopies(present, target)) {
    // Again, as any time may have passed when this follows a kill.
    await requireSpare(pair, present, target);
    context.memo.set(PROVEN, { old: present.id, kept: target.id } satisfies Proven);
    if (modeOf(target, to) === 'snapshot') await removeSchedules(to);
  }
  const proven = context.memo.get<Proven>(PROVEN);
  if (!proven || target.id !== proven.kept || (present && present.id !== proven.old)) {
    throw new UserError(`The images named ${from.spec} are not the ones that were migrated, so both stay.`);
  }
  if (isMirrored(target)) await to.change('mirror image disable');
  if (MARK_KEY in (await to.metadata())) await to.change('image-meta remove', MARK_KEY);
  const patience = Date.now() + DAEMON_GRACE_MS;
  await waitForCeph(context, `${from} to be deleted`, async () => {
    const left = await from.find();
    if (!left) return true;
    if (left.id !== proven.old) throw new UserError(`${from} is no longer the image that was migrated, so it stays.`);
    return Date.now() < patience ? 'its mirror daemon has not done it yet' : removeOrphan(pair, left);
  });
}

/** A daemon that was not replaying when the mirroring ended leaves its copy behind. It may also wake up meanwhile. */
async function removeOrphan({ from }: Pair, left: Info): Promise<string> {
  if (left.mirroring?.primary && left.mirroring.state === 'enabled') {
    throw new UserError(`${from} has been promoted in the meantime, so it stays.`);
  }
  const steps = [
    ...(isMirrored(left) ? [['mirror', 'image', 'disable', '--force']] : []),
    ['snap', 'purge', '--no-progress'],
    ['rm', '--no-progress'],
  ];
  for (const words of steps) {
    const { status, stderr } = await from.cluster.change(['rbd', ...words, from.spec], {
      accept: [2, 16],
      seconds: Infinity,
    });
    if (status !== 0) return stderr.trim();
  }
  return 'it is being removed';
}
