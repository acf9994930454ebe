import { parseImageName } from '../../../src/engines/rbd/image';
import { asLimits, asPools, asSchedule } from '../../../src/engines/rbd/options';

test('a schedule is an interval and an optional start', () => {
  expect(['', '15m', ' 1d 02:30 ', '4h,14:00:00-05:00'].map(asSchedule)).toEqual([
    undefined,
    { interval: '15m', start: '' },
    { interval: '1d', start: '02:30' },
    { interval: '4h', start: '14:00:00-05:00' },
  ]);
  for (const text of ['30s', '0m', '5', '1d 25:00', '1d --pool=x']) expect(() => asSchedule(text)).toThrow('m, h or d');
});

test("limits take Ceph's names, with or without their prefix", () => {
  expect(asLimits('rbd_qos_read_iops_burst=7, bps_limit=2G write_bps_burst_seconds=3')).toEqual({
    rbd_qos_read_iops_burst: '7',
    rbd_qos_bps_limit: '2147483648',
    rbd_qos_write_bps_burst_seconds: '3',
  });
  for (const text of ['iops_limit=1M', 'bps_limit=-1', 'bps=1', 'rbd_cache=0']) expect(() => asLimits(text)).toThrow();
});

test('pools and images may have a namespace, and never look like an option or a snapshot', () => {
  expect(asPools('a, b/c')).toEqual([
    { pool: 'a', namespace: '' },
    { pool: 'b', namespace: 'c' },
  ]);
  for (const text of ['', '-p', 'a/b/c']) expect(() => asPools(text)).toThrow('a list of pool');
  expect(parseImageName('p/n/-i')).toEqual({ pool: 'p', namespace: 'n', image: '-i' });
  for (const name of ['i', '/i', 'p/', 'p//i', 'p/n/m/i', '-p/i', 'p/i@s', 'p/i\n']) {
    expect(() => parseImageName(name)).toThrow('must be pool/image');
  }
});
