import fc from 'fast-check';
import { secondsOf } from '../../src/slurm/check';
import { parseReport } from '../../src/slurm/exchange';
import { isOver, parseListing } from '../../src/slurm/listing';
import { verdict } from '../../src/slurm/verdict';

const KEY = '0123456789abcdef0123';
const WHOLE = '\nstarted 7 node1;\n\nstatus 0;\n\nfinished;\n';
const entry = (state) => ({ job: '7', state, node: 'node1', reason: 'None' });
const judge = (text, state, rest = {}) =>
  verdict({ report: parseReport(text), orders: {}, entry: state && entry(state), tail: '', ...rest });

test('no part of a report makes a job done, and nor does a signalled one', () => {
  const states = fc.constantFrom(undefined, 'COMPLETED', 'FAILED', 'CANCELLED', 'NODE_FAIL');
  const signalled = WHOLE.replace('\nfinished', '\nsignalled;\n\nfinished');
  const torn = fc.nat(WHOLE.length - 2).map((length) => WHOLE.slice(0, length));
  const aborted = (text, state) => judge(text, state).kind === 'aborted';
  fc.assert(fc.property(fc.oneof(torn, fc.constant(signalled)), states, aborted), { seed: 1, numRuns: 500 });
});

test.each([
  ['COMPLETED', {}, { kind: 'exited', code: 0 }],
  ['NODE_FAIL', {}, { kind: 'exited', code: 0 }],
  ['CANCELLED', { orders: { cancelled: true } }, { kind: 'exited', code: 0 }],
  ['CANCELLED', {}, { cause: 'Slurm job 7 on node1 was cancelled' }],
  ['OUT_OF_MEMORY', {}, { cause: 'Slurm job 7 on node1 ran out of memory' }],
  ['PREEMPTED', {}, { cause: 'Slurm job 7 on node1 was preempted', timeLimit: false }],
  [undefined, {}, { kind: 'exited', code: 0 }],
])('a job that exited 0, is %s and has %j', (state, rest, outcome) => {
  expect(judge(WHOLE, state, rest)).toMatchObject(outcome);
});

test('the cause of a job that Slurm has forgotten comes from its output', () => {
  const tail = 'slurmstepd: error: *** STEP 7.0 ON node1 CANCELLED AT 2026-01-01T00:00:00 DUE TO TIME LIMIT ***\n';
  expect(judge('\nstarted 7 node1;\n', undefined, { tail })).toMatchObject({ timeLimit: true, code: null });
  const refused = 'srun: error: Unable to allocate resources: Invalid qos specification';
  expect(judge('revoked;\n', undefined, { tail: `${refused}\n` })).toMatchObject({ cause: refused });
});

test('a job is found by its comment or its name among any other lines, and an unknown state is not an end', () => {
  const ours = fc.constantFrom(
    `7|STAGE_OUT|node1|None|screener-${KEY}|renamed`,
    `7|STAGE_OUT|node1|None||a|b/screener-${KEY}`,
  );
  const found = (before, line, after) => {
    const entries = parseListing([before, line, after].join('\n'));
    expect([...entries]).toEqual([[KEY, entry('STAGE_OUT')]]);
    expect(isOver(entries.get(KEY))).toBe(false);
  };
  fc.assert(fc.property(fc.string(), ours, fc.string(), found), { seed: 1 });
});

test('times are read as Slurm reads them', () => {
  const times = ['90', '30:00', '1:30:00', '2-12', '1-00:30', '1-00:00:05', 'infinite'];
  expect(times.map(secondsOf)).toEqual([5400, 1800, 5400, 216_000, 88_200, 86_405, Infinity]);
});
