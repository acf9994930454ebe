import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { readFootballCommand } from '../../src/cli/verbs/football-command';
import { ProgressMeter } from '../../src/migration/progress';
import { asSites } from '../../src/migration/sites';
import { formatBytes, formatSeconds } from '../../src/system/amounts';
import { quoteWords } from '../../src/system/shell';

const seeded = { seed: 20, numRuns: 300 };

describe('sites', () => {
  test('are read from lines, with comments, quotes and Windows line ends', () => {
    const sites = asSites('\r\n # none\r\n  a engine=rbd conf="/my dir/a.conf" # first\r\n b; c ssh-config=x#y\n');
    expect([...sites.values()]).toEqual([
      { name: 'a', settings: { engine: 'rbd', conf: '/my dir/a.conf' } },
      { name: 'b', settings: {} },
      { name: 'c', settings: { ssh_config: 'x#y' } },
    ]);
  });

  test('keep any quoted value', () => {
    const value = fc.string({ unit: 'grapheme' }).filter((text) => !text.includes("'"));
    fc.assert(
      fc.property(value, (text) => asSites(`a key='${text}'`).get('a').settings.key === text),
      seeded,
    );
  });

  test.each([
    ['a; a', 'only once'],
    ['engine=rbd', "a site's name"],
    ['a rbd', 'key=value'],
    ['a key="open', 'closed quotes'],
  ])('%s is refused', (text, problem) => expect(() => asSites(text)).toThrow(problem));
});

describe("a row's command", () => {
  const env = { HOME: '/home/op', pool: 'p1', spaced: 'a b' };

  test('gives back any quoted words', () => {
    fc.assert(
      fc.property(fc.array(fc.string({ unit: 'grapheme' })), (words) => {
        expect(readFootballCommand(quoteWords(['football', 'migrate', ...words]), env).words).toEqual(words);
      }),
      seeded,
    );
  });

  test('is split as bash would', () => {
    const tail = '$pool/a ~/b --c=~/d "$spaced \\$x \\n" \'$pool\' e\\ f ${pool}g $unset ""';
    const bash = execFileSync('bash', ['-c', `printf '%s\\n' ${tail}`], { env, encoding: 'utf8' });
    expect(readFootballCommand(`x=1 ./football.sh --verbose failover ${tail}`, env)).toEqual({
      kind: 'migration',
      verb: 'failover',
      words: ['--verbose', ...bash.split('\n').slice(0, -1)],
      env: { x: '1' },
    });
  });

  test.each([
    'football migrate a b; true',
    'cd x && football migrate a b',
    'football migrate $(date) b',
    'football migrate "`date`" b',
    'football migrate $spaced',
    'football migrate a* b',
    'football migrate a b\ntrue',
    'football forget a',
  ])('%j is beyond checking', (command) => expect(readFootballCommand(command, env).kind).toBe('opaque'));
});

describe('progress', () => {
  test('has a percentage, the recent rate and the time left', () => {
    const meter = new ProgressMeter();
    expect(meter.measure(0, 3e9, 'bytes', 0).text).toBe('0%');
    expect(meter.measure(120e6, 3e9, 'bytes', 10_000).text).toBe('4% 12 MB/s 4m left');
    expect(meter.measure(0, 10, 'bytes', 11_000).text).toBe('0%');
  });

  test('stays between 0 and 100 whatever an engine reports', () => {
    const report = fc.tuple(fc.integer(), fc.integer(), fc.nat(5000));
    fc.assert(
      fc.property(fc.array(report), (reports) => {
        const meter = new ProgressMeter();
        let at = 0;
        for (const [done, total, gap] of reports) {
          at += gap;
          expect(meter.measure(done, total, 'bytes', at).text).toMatch(/^(100|\d\d?)%( [\d.]+ \w?B\/s( \S+ left)?)?$/);
        }
      }),
      seeded,
    );
  });

  test('amounts are short', () => {
    expect([0, 999, 999.6, 9_949_999, 2e12].map(formatBytes)).toEqual(['0 B', '999 B', '1.0 kB', '9.9 MB', '2.0 TB']);
    expect([0.0421, 9.96, 89, 600, 7260].map(formatSeconds)).toEqual(['0.042s', '10s', '89s', '10m', '2h01m']);
  });
});
