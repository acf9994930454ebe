import { parseAnswer } from '../../../src/engines/ceph/shape';
import { journalShape, snapshotsShape } from '../../../src/engines/rbd/answers';
import { hasSnapshot, journalReplayed, snapshotsCover } from '../../../src/engines/rbd/history';

const own = (id) => ({ id, namespace: { type: 'mirror', complete: true } });
const replayed = (from, complete = true) => ({ id: 0, namespace: { type: 'mirror', complete, primary_snap_id: from } });

function journal(position, peerPosition, state = 'connected') {
  const client = (id, at) => ({
    ...{ id, state },
    commit_position: { object_positions: at ? [{ tag_tid: at[0], entry_tid: at[1] }] : [] },
  });
  return { registered_clients: [client('', position), client('peer', peerPosition)] };
}

test('a snapshot has arrived only when it or a later one is complete, and the replica has not gone its own way', () => {
  expect(hasSnapshot([replayed(4), replayed(9, false)], 9)).toBe(false);
  expect(hasSnapshot([replayed(10), replayed(11, false)], 9)).toBe(true);
  expect(hasSnapshot([replayed(9), own(12)], 9)).toBe(false);
  expect(hasSnapshot([], 0)).toBe(false);
});

test("a site covers the other when it has that one's own demotion, whole", () => {
  expect(snapshotsCover([replayed(12), own(15)], [own(12)])).toBe(true);
  expect(snapshotsCover([replayed(12, false)], [own(12)])).toBe(false);
  expect(snapshotsCover([replayed(12), own(20)], [own(12), own(16)])).toBe(false);
  expect(snapshotsCover([own(15)], [own(12), replayed(15)])).toBe(true);
});

test('a journal is replayed by tag first and entry second, and never by a disconnected peer', () => {
  expect(journalReplayed(journal([3, 0], [2, 64]))).toBe(false);
  expect(journalReplayed(journal([3, 5], [3, 4]))).toBe(false);
  expect(journalReplayed(journal([3, 5], undefined))).toBe(false);
  expect(journalReplayed(journal([3, 5], [3, 5], 'disconnected'))).toBe(false);
  expect(journalReplayed(journal([3, 5], [3, 5]))).toBe(true);
});

test('an answer of another shape is an error, not an empty history', () => {
  for (const [output, shape] of [
    ['', snapshotsShape],
    ['[{"id":"4"}]', snapshotsShape],
    ['{"clients":[]}', journalShape],
  ]) {
    expect(() => parseAnswer(output, shape, 'rbd')).toThrow('rbd gave an answer that football does not understand');
  }
});
