import { forecast } from '../../src/queue/forecast';
import { NO_RULES } from '../../src/queue/rules';

const HOUR = 3_600_000;
const MONDAY = Date.parse('2027-01-04T00:00Z');

/** Each row takes an hour unless it says otherwise; times come back as hours from Monday. */
function predict(rules, rows) {
  const full = rows.map(({ hours = 1, after = [], ...cells }, position) => {
    return {
      id: `r${position}`,
      position,
      priority: 0,
      notBefore: 0,
      canary: false,
      milliseconds: hours * HOUR,
      after,
      cells,
    };
  });
  const { waves, finishAt, bottleneck } = forecast({ ...NO_RULES, ...rules }, full, MONDAY);
  return {
    waves: waves.map(({ at, ids }) => `${(at - MONDAY) / HOUR}: ${ids.join(' ')}`),
    finish: (finishAt - MONDAY) / HOUR,
    bottleneck: bottleneck && [bottleneck.option, bottleneck.saves / HOUR],
  };
}

const onHosts = (hosts) => [...hosts].map((host) => ({ host }));
const perHost = (max) => [{ column: 'host', max }];

test('names the limit whose lifting saves most', () => {
  expect(predict({ parallel: 3, limits: perHost(1) }, onHosts('aaaabc'))).toEqual({
    waves: ['0: r0 r4 r5', '1: r1', '2: r2', '3: r3'],
    finish: 4,
    bottleneck: ['--limit=host:1', 2],
  });
  expect(predict({ parallel: 2, limits: perHost(2) }, onHosts('abcdef')).bottleneck).toEqual(['--parallel=2', 2]);
});

test('names one of two limits that hide each other, and none that costs nothing', () => {
  expect(predict({ parallel: 1, limits: perHost(1) }, onHosts('aaa')).bottleneck).toEqual(['--parallel=1', 0]);
  expect(predict({ parallel: 9, limits: perHost(9) }, onHosts('aaa')).bottleneck).toBeUndefined();
});

test('follows canaries, "after", the rate and each row\'s own time', () => {
  const rows = [{ hours: 2 }, { after: ['r3', 'elsewhere'] }, { hours: 0 }, {}];
  expect(predict({ canary: 1, rate: { starts: 2, per: 'h' } }, rows)).toMatchObject({
    waves: ['0: r0', '2: r2', '2.5: r3', '3.5: r1'],
    finish: 4.5,
  });
});

test('rows start only in the window, and keep their slot until the cut-over window', () => {
  expect(predict({ parallel: 1, window: 'Mon-Fri 22:00-00:00' }, [{}, {}, {}])).toMatchObject({
    waves: ['22: r0', '23: r1', '46: r2'],
    bottleneck: ["--window='Mon-Fri 22:00-00:00'", 44],
  });
  expect(predict({ parallel: 1, cutoverWindow: '03:00-03:30' }, [{}, {}])).toMatchObject({
    waves: ['0: r0', '3: r1'],
    finish: 27,
  });
});
