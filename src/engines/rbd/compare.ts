import { createHash, randomBytes } from 'node:crypto';
import { UserError } from '../../system/errors';
import { together } from '../directory/together';
import { ContentDigest } from './content-digest';
import type { RbdContext } from './context';
import type { Image } from './image';
import type { Pair } from './mirror';

/** A snapshot that is proven equal on both sites, so that the downtime has only later changes to compare. */
export interface Base {
  name: string;
  bytesPerSecond: number;
}

export const BASE = 'base';
export const MIB = 1024 * 1024;
const SNAPSHOT_NAME = /^football-verify-[0-9a-f]{8}$/;

export function newSnapshotName(): string {
  return `football-verify-${randomBytes(4).toString('hex')}`;
}

/** The remembered base, as long as both sites still have it. */
export async function findBase({ memo }: RbdContext, { from, to }: Pair): Promise<Base | undefined> {
  const base = memo.get<Base>(BASE);
  if (!base) return undefined;
  const lists = await together([from.snapshots(), to.snapshots()]);
  return lists.every((snapshots) => snapshots.some(({ name }) => name === base.name)) ? base : undefined;
}

/** Removes our snapshots from a primary; its replica follows. Says whether there were any. */
export async function dropSnapshots(image: Image, keep?: string): Promise<boolean> {
  const ours = (await image.snapshots()).filter(({ name }) => SNAPSHOT_NAME.test(name) && name !== keep);
  for (const { name } of ours) await image.changeSnapshot('rm', name);
  return ours.length > 0;
}

export interface Range {
  /** A snapshot that is known to be equal. */
  since: string | undefined;
  /** The snapshot to compare; by default the images themselves. */
  at: string | undefined;
  /** About how much there is to read, for the progress. */
  bytes: number;
}

export async function requireEqual(context: RbdContext, pair: Pair, range: Range): Promise<void> {
  if (await digestsMatch(context, pair, range)) return;
  if (range.since === undefined) {
    throw new UserError(`${pair.to} differs from the image on ${pair.from.site}. "football resync" rebuilds it.`);
  }
  // Equal content can have different histories, for example after a discard.
  context.warn(`The changes to ${pair.from.spec} differ in form between the sites; comparing the whole image.`);
  await requireEqual(context, pair, { since: undefined, at: range.at, bytes: await pair.from.changedBytes() });
}

async function digestsMatch(context: RbdContext, pair: Pair, { since, at, bytes }: Range): Promise<boolean> {
  let done = 0;
  const digestOf = async ({ cluster, spec }: Image): Promise<string> => {
    const digest = since === undefined ? new ContentDigest() : createHash('sha256');
    const range = [...(since ? [`--from-snap=${since}`] : []), at ? `${spec}@${at}` : spec];
    await cluster.read(['rbd', 'export-diff', '--no-progress', ...range, '-'], {
      seconds: Infinity,
      onOutput(chunk) {
        digest.update(chunk);
        done += chunk.length;
        context.progress(done, Math.max(done, 2 * bytes), 'bytes');
      },
    });
    return digest.digest().toString('hex');
  };
  const [one, other] = await together([digestOf(pair.from), digestOf(pair.to)]);
  return one === other;
}
