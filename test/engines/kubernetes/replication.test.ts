import fc from 'fast-check';
import { measureLag } from '../../../src/engines/kubernetes/lag';
import { readReplication } from '../../../src/engines/kubernetes/replication';

const NOW = Date.parse('2030-01-01T12:00:00Z');

/** At generation 2. `flags` are the statuses of Completed, Degraded and Resyncing. */
function replication(wanted, state, flags, { reason = 'Any', conditionsOf = 2, ...status } = {}) {
  const conditions = ['Completed', 'Degraded', 'Resyncing'].map((type, index) => ({
    type,
    reason,
    status: { T: 'True', F: 'False', U: 'Unknown' }[flags[index]],
    observedGeneration: conditionsOf,
  }));
  const dataSource = { kind: 'PersistentVolumeClaim', name: 'data' };
  return {
    kind: 'VolumeReplication',
    metadata: { name: 'data', generation: 2 },
    spec: { replicationState: wanted, volumeReplicationClass: 'class', dataSource },
    status: { state, observedGeneration: 2, conditions, ...status },
  };
}

test.each([
  ['primary', 'Primary', 'TFF', {}, 'primary'],
  ['primary', 'Primary', 'TTF', {}, 'failed'],
  ['primary', 'Primary', 'UFF', {}, 'failed'],
  ['primary', 'Primary', 'FTF', { conditionsOf: 1 }, 'primary'],
  ['primary', 'Secondary', 'FTF', {}, 'failed'],
  ['primary', 'Promoted', 'TFF', {}, 'pending'],
  ['secondary', 'Primary', 'TFF', {}, 'pending'],
  ['secondary', 'Primary', 'FTF', { reason: 'FailedToResync' }, 'failed'],
  ['secondary', 'Secondary', 'FTF', { reason: 'FailedToDemote' }, 'failed'],
  ['secondary', 'Secondary', 'FTF', { reason: 'FailedToResync' }, 'troubled'],
  ['secondary', 'Secondary', 'TTF', {}, 'demoted'],
  ['secondary', 'Secondary', 'TUU', {}, 'demoted'],
  ['secondary', 'Secondary', 'TTT', {}, 'replaying'],
  ['secondary', 'Secondary', 'TFF', {}, 'ready'],
  ['secondary', 'Secondary', 'TFF', { conditionsOf: 1 }, 'pending'],
])('wanting %s, the status %s %s %j is %s', (wanted, state, flags, more, phase) => {
  expect(readReplication(replication(wanted, state, flags, more)).phase).toBe(phase);
});

test('a status of another generation is pending, whatever it says', () => {
  const stale = fc.tuple(
    fc.constantFrom('primary', 'secondary', 'resync'),
    fc.constantFrom('Primary', 'Secondary', 'Unknown', undefined),
    fc.stringMatching(/^[TFU]{3}$/),
    fc.record({ observedGeneration: fc.constantFrom(undefined, 0, 1, 3), conditionsOf: fc.nat(3) }),
  );
  const property = fc.property(stale, (words) => readReplication(replication(...words)).phase === 'pending');
  fc.assert(property, { seed: 9, numRuns: 300 });
});

function lag(secondsAgo, parameters, { maxLagSeconds = 0, standby = 'TTT' } = {}) {
  const lastSyncTime = secondsAgo === null ? undefined : new Date(NOW - secondsAgo * 1000).toISOString();
  return measureLag(['data'], {
    primary: [replication('primary', 'Primary', 'TFF', { lastSyncTime, lastSyncDuration: '1m30.5s' })],
    standby: [replication('secondary', 'Secondary', standby)],
    classes: [{ kind: 'VolumeReplicationClass', metadata: { name: 'class' }, spec: { parameters } }],
    maxLagSeconds,
    now: NOW,
  });
}

test('a volume has caught up within three intervals of its schedule, or within kube_max_lag', () => {
  const hourly = { schedulingInterval: '1h' };
  expect(lag(10_800, hourly)).toMatchObject({ caughtUp: true, downtimeSeconds: 135.5 });
  expect(lag(10_801, hourly)).toMatchObject({ caughtUp: false, downtimeSeconds: null });
  expect(lag(61, hourly, { maxLagSeconds: 60 }).detail).toBe('data: the last sync was 61 s ago, more than 60 s');
  expect(lag(null, hourly).detail).toBe('data: the first sync has not ended');
});

test('a journal has no sync time, and counts as caught up while the standby replays', () => {
  expect(lag(null, { mirroringMode: 'journal' }).caughtUp).toBe(true);
  expect(lag(null, { mirroringMode: 'journal' }, { standby: 'FTF' }).caughtUp).toBe(false);
});
