import { formatBytes } from '../../system/amounts';
import { UserError } from '../../system/errors';
import { notADirectory } from './find';
import { refuseForeignData, refuseVanishedSource } from './guards';
import { LocalTree } from './local-tree';
import type { Mirror } from './mirror';
import { diskUsage, type Probe, probe } from './probe';
import { bytesOf, factsOf, showPaths } from './stamp';
import type { Survey } from './survey';
import { together } from './together';
import type { Tree } from './tree';

/** On these, a write may leave the ctime as it was. */
const UNSURE_CTIME = /^(tmpfs|ramfs|msdos|vfat|exfat|fuse.*|nfs.*|cifs|smb.*)$/;

export async function preflight(mirror: Mirror, trustsCtime: boolean): Promise<void> {
  const { context, ledger, from, to, carrier } = mirror;
  const [original, copy] = await checkPlaces(mirror);
  await carrier.check();
  const [source, target] = await together([
    mirror.surveyFrom(),
    copy.kind === 'filled' ? mirror.surveyTo() : undefined,
  ]);
  refuseVanishedSource(source);
  if (target) refuseForeignData(target, ledger, mirror.origin, carrier);
  if (!original.isRoot) refuseUnreadable(source, original);
  if (!copy.isRoot) refuseOtherOwners(source, to, copy);
  await checkSpace(mirror, source, copy);
  if (source.count === 1) context.warn(`${from.label} is empty. Is its disk mounted?`);
  if (!trustsCtime && UNSURE_CTIME.test(original.fileSystem) && !context.values.verify_all) {
    context.warn(`${from.label} is on ${original.fileSystem}, where a write can go unseen. verify_all=1 finds it.`);
  }
}

/** The checks that come before any change, whatever the verb. */
export async function checkPlaces({ context, from, to }: Mirror): Promise<[Probe, Probe]> {
  const journal = new LocalTree(context, context.logdir);
  const [original, copy, logs] = await together([probe(from), probe(to), probe(journal)]);
  if (original.kind === 'missing' || original.kind === 'other') throw notADirectory(from.label);
  if (copy.kind === 'other') throw new UserError(`${to.label} is no directory, and none can be made there.`);
  if (holds(original, copy) || holds(copy, original)) {
    throw new UserError(`${from.label} and ${to.label} are the same directory, or one is inside the other.`);
  }
  if (holds(original, logs) || holds(copy, logs)) {
    throw new UserError(`football_logdir must be outside ${from.label} and ${to.label}, but is ${context.logdir}.`);
  }
  if (!copy.writable) throw new UserError(`${to.label} cannot be written to: no permission, or a read-only disk.`);
  return [original, copy];
}

function holds(outer: Probe, inner: Probe): boolean {
  return outer.kind !== 'missing' && inner.lineage.includes(outer.lineage[0] ?? '');
}

function refuseUnreadable(source: Survey, { uid }: Probe): void {
  const paths = [...source.changes.keys()].filter((path) => {
    const facts = factsOf(source.stamp(path));
    return facts.type === 'f' && facts.uid === uid && (Number.parseInt(facts.mode, 8) & 0o400) === 0;
  });
  if (paths.length > 0) throw new UserError(`User ${uid} may not read ${showPaths(paths)} in ${source.label}.`);
}

function refuseOtherOwners(source: Survey, to: Tree, copy: Probe): void {
  const paths = [...source.changes].filter(([, stamp]) => stamp !== '' && factsOf(stamp).uid !== copy.uid);
  if (paths.length === 0) return;
  throw new UserError(
    `Only root can keep the owner of ${showPaths(paths.map(([path]) => path))} in ${source.label}, ` +
      `but ${to.label} is written as user ${copy.uid}.`,
  );
}

async function checkSpace({ from, to, ledger }: Mirror, source: Survey, copy: Probe): Promise<void> {
  const isBegun = copy.kind === 'filled';
  const inodes = isBegun ? source.count - ledger.entries.size : source.count;
  if (inodes > copy.freeInodes) {
    throw new UserError(`${to.label} is too small: ${inodes} more entries must fit, and ${copy.freeInodes} do.`);
  }
  const paths = [...source.changes.keys(), ...(isBegun ? ledger.unproven : ledger.entries.keys())];
  const atMost = paths.reduce((sum, path) => sum + bytesOf(source.stamp(path)) + 4096, 0);
  if (atMost <= copy.freeBytes) return;
  const [all, there] = await together([diskUsage(from), isBegun ? diskUsage(to) : 0]);
  if (all - there <= copy.freeBytes) return;
  throw new UserError(
    `${to.label} is too small: ${formatBytes(all - there)} must fit, and ${formatBytes(copy.freeBytes)} are free.`,
  );
}
