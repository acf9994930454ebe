import type { Journal, Snapshot } from './answers';

type Position = Journal['registered_clients'][number]['commit_position']['object_positions'][number];

export function mirrorSnapshots(snapshots: readonly Snapshot[]): Snapshot[] {
  return snapshots.filter(({ namespace }) => namespace.type === 'mirror');
}

/** A snapshot that came from the peer. Its state does not tell: both ends of a demotion say "demoted". */
export function isReplayed(snapshot: Snapshot): boolean {
  return snapshot.namespace.primary_snap_id !== undefined;
}

/** Whether a replica has all of the primary's mirror snapshot `id`, and nothing of its own after it. */
export function hasSnapshot(replica: readonly Snapshot[], id: number): boolean {
  const last = mirrorSnapshots(replica).findLast(({ namespace }) => namespace.complete === true);
  return (last?.namespace.primary_snap_id ?? -1) >= id;
}

/** Whether `holder` has all that was ever written on `other`, which is not primary. */
export function snapshotsCover(holder: readonly Snapshot[], other: readonly Snapshot[]): boolean {
  const last = mirrorSnapshots(other).at(-1);
  if (!last || isReplayed(last)) return true;
  return mirrorSnapshots(holder).some(
    ({ namespace }) => namespace.complete === true && namespace.primary_snap_id === last.id,
  );
}

/** The newest entry that the image's own clients have committed. */
export function ownPosition(journal: Journal): Position | undefined {
  return journal.registered_clients.find(({ id }) => id === '')?.commit_position.object_positions[0];
}

/** The newest entry that the other site has replayed. A peer that fell too far behind is disconnected. */
export function peerPosition(journal: Journal): Position | undefined {
  const peer = journal.registered_clients.find(({ id, state }) => id !== '' && state === 'connected');
  return peer?.commit_position.object_positions[0];
}

/** Whether the other site has replayed the journal up to `wanted`; by default, to its end. */
export function journalReplayed(journal: Journal, wanted: Position | undefined = ownPosition(journal)): boolean {
  if (!wanted) return true;
  const peer = peerPosition(journal);
  return peer !== undefined && (peer.tag_tid - wanted.tag_tid || peer.entry_tid - wanted.entry_tid) >= 0;
}
