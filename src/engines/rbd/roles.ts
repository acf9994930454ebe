import { UserError } from '../../system/errors';
import { UnreachableError } from '../ceph/cluster';
import { together } from '../directory/together';
import type { Role, Status } from '../engine';
import { CommandError } from '../runner';
import { areCopies, type Info, isMirrored, isWritable } from './answers';
import { ownPosition, peerPosition } from './history';
import type { Image } from './image';
import { holdsAllOf, lastArrival, modeOf, type Pair } from './mirror';

type Sight = Info | 'absent' | 'unreachable';

const MEND = '"football resync" discards one side and rebuilds it from the other.';

export async function look(image: Image): Promise<Sight> {
  try {
    return (await image.find()) ?? 'absent';
  } catch (error) {
    // Monitors without OSDs let a client in, and then keep it waiting.
    const hangs = error instanceof CommandError && error.end.kind === 'timeout';
    if (hangs || error instanceof UnreachableError) return 'unreachable';
    throw error;
  }
}

/** The lag costs further commands, which a cut-over has no time for. */
export async function readStatus({ from, to }: Pair, withLag: boolean): Promise<Status> {
  const [one, other] = await together([look(from), look(to)]);
  const status = { from: roleOf(one), to: roleOf(other), lagBytes: null, lagSeconds: null };
  if (typeof one === 'string' || typeof other === 'string')
    return { ...status, detail: 'no pair of images to compare' };
  if (!areCopies(one, other)) return { ...status, detail: 'the two images are not mirrors of each other' };
  if (status.from === status.to) {
    return { ...status, detail: status.from === 'primary' ? 'split brain: both are primary' : 'neither is primary' };
  }
  const [primary, replica, side] = status.from === 'primary' ? [from, to, 'to'] : [to, from, 'from'];
  const mode = modeOf(one, from);
  if (!(await holdsAllOf(primary, replica, mode))) {
    return {
      ...status,
      [side]: 'diverged',
      detail: `split brain: ${replica.site} has writes that ${primary.site} lacks`,
    };
  }
  if (!withLag) return { ...status, detail: `${mode} mode` };
  const said = `Ceph's own status, which lags: ${await replica.report()}`;
  if (mode === 'journal') return { ...status, detail: `journal mode, ${await journalLag(primary)}; ${said}` };
  const arrived = await lastArrival(replica);
  const lagSeconds = arrived ? Math.max(0, Math.round((Date.now() - arrived.getTime()) / 1000)) : null;
  return { ...status, lagSeconds, detail: `snapshot mode; ${said}` };
}

function roleOf(sight: Sight): Role {
  if (typeof sight === 'string') return sight;
  return isWritable(sight) ? 'primary' : 'secondary';
}

async function journalLag(primary: Image): Promise<string> {
  const journal = await primary.journal();
  const [own, peer] = [ownPosition(journal), peerPosition(journal)];
  if (!own) return 'nothing written yet';
  return own.tag_tid === peer?.tag_tid ? `${Math.max(0, own.entry_tid - peer.entry_tid)} entries behind` : 'behind';
}

/** Throws unless `from` is the one primary, and `to` is absent or its replica. */
export async function requireOnePrimary({ from, to }: Pair): Promise<[Info, Info | undefined]> {
  const [source, target] = await together([from.info(), to.find()]);
  if (target && !areCopies(source, target)) throw foreignImage({ from, to });
  if (!isWritable(source)) {
    const where = target && isWritable(target) ? `; ${to.site} is` : '';
    throw new UserError(`${from} is not the primary${where}.`);
  }
  if (target && isWritable(target)) {
    throw new UserError(`Split brain: ${from.spec} is primary on both ${from.site} and ${to.site}. ${MEND}`);
  }
  return [source, target];
}

/** The same, and the replica has no writes of its own, which would keep it from following. */
export async function requireUndiverged(pair: Pair): Promise<[Info, Info | undefined]> {
  const { from, to } = pair;
  const [source, target] = await requireOnePrimary(pair);
  if (!target || (await holdsAllOf(from, to, modeOf(source, from)))) return [source, target];
  throw new UserError(`Split brain: ${to} has writes that ${from.site} lacks. ${MEND}`);
}

/** Both images, which must be copies of each other. */
export async function requireCopies(pair: Pair): Promise<[Info, Info]> {
  const [source, target] = await together([pair.from.info(), pair.to.info()]);
  if (!isMirrored(source) && !isMirrored(target)) throw new UserError(`${pair.from.spec} is mirrored on neither site.`);
  if (!areCopies(source, target)) throw foreignImage(pair);
  return [source, target];
}

function foreignImage({ from, to }: Pair): UserError {
  return new UserError(`Site ${to.site} has an image ${to.spec} that is no mirror of the one on ${from.site}.`);
}
