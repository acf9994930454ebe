import fc from 'fast-check';
import { parseConditions } from '../../src/joblist/conditions';
import { pickJobs } from '../../src/joblist/selection';
import { selectionSummary } from '../../src/joblist/summary';
import { listOf } from './lists';

const list = listOf('resource;Dst Net;command\na1;n.1;x\na2;n.1;x\na3;n.1;x\nb1;nx1;x\nb2;nx1;x\nc;;x\nc;;x');

function pick(words, { max = 0, states = {}, elsewhere = [] } = {}) {
  const running = Object.keys(states).filter((id) => states[id] === 'running');
  const active = [...running.map((id) => ({ id, columns: {} })), ...elsewhere];
  return pickJobs(list, parseConditions(words, list.header), max, { stateOf: (id) => states[id], active });
}
const ids = (words, settings) =>
  pick(words, settings)
    .picked.map(({ id }) => id)
    .join(' ');

test.each([
  [[], 'a1 a2 a3 b1 b2 c'],
  [['--dst_net==n.1'], 'a1 a2 a3'],
  [['--dst-net==n.*'], ''],
  [['--dst_net=='], 'c'],
  [['--Dst Net!=n.1'], 'b1 b2 c'],
  [['--dst_net=~n.1', '--resource=~[[:alpha:]]2'], 'a2 b2'],
  [['--max-per=1', '--dst_net=~.'], 'a1 b1'],
  [['--max_per=0', '--dst_net=~.'], 'a1 a2 a3 b1 b2'],
  [['--max-per=1', '--dst_net=~.', '--resource=~[23]'], 'a2 b2'],
])('%j selects "%s"', (words, wanted) => expect(ids(words)).toBe(wanted));

test('--max counts new sessions only', () => {
  expect(ids([], { max: 2, states: { a1: 'done', a2: 'running' } })).toBe('a3 b1');
});

test('--max-per counts live sessions, also of other lists, but not ended ones', () => {
  const words = ['--max-per=2', '--dst_net=~.'];
  expect(ids(words, { states: { a1: 'done', b1: 'failed' } })).toBe('a2 a3 b2');
  expect(ids(words, { states: { a3: 'running' }, elsewhere: [{ id: 'z', columns: { dst_net: 'nx1' } }] })).toBe(
    'a1 b1',
  );
});

test('repeated runs reach every row once and never pass --max-per', () => {
  const property = fc.property(fc.integer({ min: 1, max: 3 }), fc.infiniteStream(fc.nat()), (limit, chance) => {
    const states = {};
    const running = () => Object.keys(states).filter((id) => states[id] === 'running');
    do {
      if (running().length) states[running()[chance.next().value % running().length]] = 'done';
      for (const { id } of pick([`--max-per=${limit}`, '--dst_net=~'], { states }).picked) {
        expect(states[id]).toBeUndefined();
        states[id] = 'running';
      }
      for (const net of 'abc') expect(running().filter((id) => id[0] === net).length).toBeLessThanOrEqual(limit);
    } while (running().length);
    expect(Object.keys(states)).toHaveLength(6);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test('the summary accounts for every row', () => {
  const selection = pick(['--max-per=1', '--dst_net=~.'], { max: 1, states: { a1: 'done' } });
  expect(selection.skipped).toMatchObject([{ job: { id: 'a1' }, reason: 'done' }]);
  expect(selectionSummary(list, selection)).toEqual([
    'jobs.csv: 7 rows',
    '  2 dropped by --dst_net=~.',
    '  1 dropped by --max-per=1 for dst_net',
    '  2 dropped by --max=1',
    '  1 skipped: the id is taken',
    '  1 selected',
  ]);
});

test.each([
  [['--dst_nte==a'], 'jobs.csv has no column "dst_nte". Did you mean "dst_net"?'],
  [['--logdir=~/x'], 'goes before the verb'],
  [['--dst_net=~('], 'The pattern for dst_net must be a POSIX extended regex (unterminated group), but is "(".'],
  [['--dst_net=~.', '--max-per=2'], '--max-per=2 needs a condition after it'],
  [['--max-per=-1', '--dst_net=~.'], '--max-per must be a whole number'],
])('refuses %j', (words, message) => expect(() => pick(words)).toThrow(message));
