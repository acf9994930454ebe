import { parseDuration } from '../../src/queue/duration';
import { haltReason, retryDelay } from '../../src/queue/failures';
import { applyOptions } from '../../src/queue/options';
import { NO_RULES, ruleOptions } from '../../src/queue/rules';
import { listOf } from '../joblist/lists';

const { header } = listOf('screen_id;command;Source Host;net;tier\na;true;h;n;gold');

function apply(words, old = NO_RULES) {
  const options = {};
  for (const [, name, value] of words.map((word) => /^--([^=]+)='?(.*?)'?$/.exec(word))) {
    options[name] = [...(options[name] ?? []), value];
  }
  return applyOptions(old, options, header);
}

const ALL = [
  '--parallel=10',
  '--limit=source_host:2',
  '--limit=net:4',
  '--rate=0.5/min',
  "--window='Mon-Fri 22:00-05:00'",
  "--cutover-window='Sat'",
  '--timezone=Europe/Berlin',
  '--cutovers=3',
  '--retries=2',
  '--backoff=90s',
  '--halt=12.5%',
  '--canary=1',
  '--class=tier',
  '--share=gold:2/3/8',
  '--share=a:b:0/1/none',
];

test('the rules print as the options that made them', () => {
  expect(ruleOptions(apply(ALL))).toEqual(ALL);
});

test('later options change what they name, and "none" takes a rule away', () => {
  const changes = ['--limit=Source Host:1', '--limit=net:none', '--rate=none', '--class=none', '--halt=3'];
  expect(apply(changes, apply(ALL))).toEqual({
    ...apply(ALL),
    limits: [{ column: 'source_host', max: 1 }],
    rate: null,
    classColumn: null,
    shares: [],
    halt: { kind: 'count', failures: 3 },
  });
});

test.each([
  ['--limit=source_hots:2', 'jobs.csv has no column "source_hots". Did you mean "source_host"?'],
  ['--limit=net', '--limit must be <column>:<n>'],
  ['--limit=net:0', 'with n above 0'],
  ['--parallel=0', '--parallel must be a whole number above 0, or "none", but is "0".'],
  ['--parallel=1.5', '--parallel must be'],
  ['--rate=10', 'such as 10/min, but is "10"'],
  ['--rate=0/min', '--rate must be'],
  ['--window=Mo-Fr', 'with days from Mon to Sun in place of "mo-fr"'],
  ['--cutover-window=22-5', '--cutover-window must be a window'],
  ['--timezone=Europe/Atlantis', '--timezone must be the name of a time zone'],
  ['--halt=101%', '--halt must be'],
  ['--retries=-1', '--retries must be'],
  ['--backoff=soon', '--backoff must be a duration'],
  ['--parallel=4 --share=gold:1/1/1', '--share needs --class'],
  ['--class=tier', '--parallel=<n>, which is not set'],
  ['--parallel=4 --class=kind', 'has no column "kind"'],
  ['--parallel=4 --class=tier --share=gold:3/1/2', 'reservation is within its limit'],
  ['--parallel=4 --class=tier --share=gold:1/0/2', 'a weight above 0'],
  ['--parallel=4 --class=tier --share=gold:3/1/4 --share=iron:2/1/4', 'add up to 5, which is above --parallel=4'],
])('refuses %s', (words, message) => {
  expect(() => apply(words.split(' '))).toThrow(message);
});

test('reads durations as people and spreadsheets write them', () => {
  const texts = ['90', '1.5m', '1h 30min', '1:30:00', '2D', '250ms', '', '1:30', '5x', '-1', '999d', '1.200'];
  expect(texts.map(parseDuration)).toEqual([90, 90, 5400, 5400, 172_800, 0.25, ...Array(6).fill(undefined)]);
});

test('the backoff doubles up to an hour, for failed and timeouted rows alone', () => {
  const rules = apply(['--retries=20']);
  expect([0, 1, 2, 19, 20].map((used) => retryDelay(rules, 'failed', used))).toEqual([5e3, 1e4, 2e4, 36e5, undefined]);
  const states = ['timeouted', 'critical', 'serious', 'interrupted', 'illegal', 'done'];
  expect(states.filter((state) => retryDelay(rules, state, 0))).toEqual(['timeouted']);
});

test.each([
  [1, 1, 5000, false],
  [2, 2, 5000, true],
  [9, 100, 5000, false],
  [10, 100, 5000, true],
  [1, 1, 10, true],
])('--halt=10%% with %i failed of %i ended, in %i rows: %s', (failed, ended, total, halts) => {
  expect(haltReason(apply(['--halt=10%']), { failed, ended }, total) !== undefined).toBe(halts);
});
