import { orderJobs } from '../../src/queue/order';
import { listOf } from '../joblist/lists';

function order(rows, { states = {}, after = {}, select = () => true } = {}) {
  const list = listOf(`resource;priority;after\n${rows.join('\n')}`, { template: 'true' });
  const known = { stateOf: (id) => new Map(Object.entries(states)).get(id), afterOf: (id) => after[id] ?? [] };
  return orderJobs(list, list.jobs.filter(select), known).map(({ job, priority, after }) => [job.id, priority, after]);
}

test('reads priorities, and ids in any usual spelling; one that is done already is met', () => {
  const rows = ['pool/a;\u22121;', 'my disk;+2,5;pool/a', 'c;;"my disk, old;bad"', 'd;7,00E+00;c pool/a c'];
  expect(order(rows, { states: { old: 'done', bad: 'failed' } })).toEqual([
    ['pool%2Fa', -1, []],
    ['my disk', 2.5, ['pool%2Fa']],
    ['c', 0, ['my disk', 'bad']],
    ['d', 7, ['c', 'pool%2Fa']],
  ]);
});

test.each([
  [['a;high;'], {}, 'jobs.csv, line 2: the priority must be a number such as 10 or -1, but is "high".'],
  [['web1;;', 'b;;wbe1'], {}, 'jobs.csv, line 3: "after" names the unknown id "wbe1". Did you mean "web1"?'],
  [['a;;', 'b;;a'], { select: ({ id }) => id === 'b' }, 'line 3: "after" names "a", which is not selected'],
  [['a;;a'], {}, 'line 2: "after" makes a cycle: "a" (line 2) after "a".'],
  [['x;;a', 'a;;b', 'b;;a'], {}, 'line 3: "after" makes a cycle: "a" (line 3) after "b" (line 4) after "a".'],
  [['a;;old'], { states: { old: 'queued' }, after: { old: ['a'] } }, '"old" (queued earlier) after "a".'],
])('refuses %j by line', (rows, earlier, message) => {
  expect(() => order(rows, earlier)).toThrow(message);
});

test('a chain longer than any call stack is checked, and its cycle named in one line', () => {
  const rows = Array.from({ length: 15_000 }, (_, n) => `r${n};;r${(n + 1) % 15_000}`);
  expect(() => order(rows)).toThrow(/^[^\n]{0,300} after 14992 more after "r0"\.$/);
});
