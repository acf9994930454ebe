import { randomUUID } from 'node:crypto';
import { UserError } from '../../system/errors';
import type { Info, Mode } from './answers';
import {
  hasSnapshot,
  isReplayed,
  journalReplayed,
  mirrorSnapshots,
  ownPosition,
  peerPosition,
  snapshotsCover,
} from './history';
import type { Image } from './image';

/** One direction of mirroring. */
export interface Pair {
  from: Image;
  to: Image;
}

/** `true` once the replica has all that the primary had when the mark was set; until then, how far it is (0 to 1). */
export type Arrival = () => Promise<true | number>;

export const MARK_KEY = 'football.mark';
/** Only the daemon's report tells how far a first copy is, and it is not worth asking for sooner. */
const SLOW_MS = 5000;

export function modeOf(info: Info, image: Image): Mode {
  const mode = info.mirroring?.mode;
  if (mode === 'snapshot' || mode === 'journal') return mode;
  throw new UserError(mode ? `${image} is mirrored in the unknown mode "${mode}".` : `${image} is not mirrored.`);
}

/** Sends a mark down the mirror. Its arrival is the only proof of being current: Ceph's status lags and misleads. */
export function setMark(pair: Pair, info: Info): Promise<Arrival> {
  return modeOf(info, pair.from) === 'snapshot' ? markBySnapshot(pair, info) : markInJournal(pair);
}

async function markBySnapshot({ from, to }: Pair, info: Info): Promise<Arrival> {
  const said = await from.change('mirror image snapshot');
  const id = /^Snapshot ID: (\d+)$/m.exec(said)?.[1];
  return async () => {
    if (id === undefined) throw new UserError(`rbd named no id for the mirror snapshot of ${from}: ${said}`);
    const snapshots = await to.snapshots();
    if (hasSnapshot(snapshots, Number(id))) return true;
    const copying = mirrorSnapshots(snapshots).find(({ namespace }) => !namespace.complete);
    return Math.min(1, ((copying?.namespace.last_copied_object_number ?? 0) * info.object_size) / (info.size || 1));
  };
}

/**
 * Positions alone can be equal too early, since a peer registers at the present position before it has copied
 * anything. So a metadata entry, which travels through the journal in order, has to show up on the replica too.
 */
async function markInJournal({ from, to }: Pair): Promise<Arrival> {
  const mark = randomUUID();
  await from.change('image-meta set', MARK_KEY, mark);
  const slowAt = Date.now() + SLOW_MS;
  let wanted: ReturnType<typeof ownPosition>;
  return async () => {
    const journal = await from.journal();
    wanted ??= ownPosition(journal);
    if (wanted && journalReplayed(journal, wanted) && (await to.metadata())[MARK_KEY] === mark) return true;
    const copied = Date.now() > slowAt && /COPY_\w+ (\d+)%/.exec(await to.report())?.[1];
    if (copied) return Number(copied) / 100;
    const peer = peerPosition(journal);
    return peer && peer.tag_tid === wanted?.tag_tid && peer.entry_tid < wanted.entry_tid
      ? peer.entry_tid / wanted.entry_tid
      : 0;
  };
}

/** Whether `holder` has every write that `other`, which is not primary, ever took. If not, promoting it loses some. */
export async function holdsAllOf(holder: Image, other: Image, mode: Mode): Promise<boolean> {
  if (mode === 'journal') return journalReplayed(await other.journal());
  const theirs = await other.snapshots();
  if (snapshotsCover([], theirs)) return true;
  const held = await holder.snapshots();
  // The holder drops its copy of a demotion once the other side has moved on, which may have happened just now.
  return snapshotsCover(held, theirs) || snapshotsCover(held, await other.snapshots());
}

/** The newest complete mirror snapshot that a replica got from its primary. */
export async function lastArrival(replica: Image): Promise<Date | undefined> {
  const snapshots = mirrorSnapshots(await replica.snapshots());
  const last = snapshots.findLast((snapshot) => snapshot.namespace.complete && isReplayed(snapshot));
  return last && new Date(`${last.timestamp} UTC`);
}
