import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { posixRegex } from '../../src/system/posix-regex';

const PIECES = String.raw`a b 1 . * + ? | ( ) ^ $ - ] {2} {1,} {,1} \. \\ \w \< \> [ab] [^a] []a] [^]] [a\] [a-] [0-9]
  [[:digit:]] [^[:alpha:]-] [[:punct:][:space:]] [[.-.]] [[=a=]]`.split(/\s+/);
const TEXTS = ['', 'a', 'ab', 'aa1', 'b a', '1-]', 'a.b', '\\', 'a)', 'B'];

test('agrees with bash on which patterns are valid and on what they match', () => {
  const pieces = fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 5 });
  const patterns = fc.sample(pieces, { seed: 1, numRuns: 1000 }).map((parts) => parts.join(''));
  const script = 'while read -r p; do for t; do [[ $t =~ $p ]]; printf $?; done; echo; done';
  const options = { input: `${patterns.join('\n')}\n`, encoding: 'utf8', env: { ...process.env, LC_ALL: 'C' } };
  const theirs = execFileSync('bash', ['--norc', '-c', script, 'bash', ...TEXTS], options).split('\n');
  const ours = (pattern) => {
    try {
      return TEXTS.map((text) => (posixRegex(pattern, 'it').test(text) ? 0 : 1)).join('');
    } catch {
      return '2'.repeat(TEXTS.length);
    }
  };
  expect(patterns.filter((pattern, index) => ours(pattern) !== theirs[index])).toEqual([]);
});

test.each([
  ['[a', 'is not closed'],
  ['[[:number:]]', 'there is no class [:number:]'],
  ['[:digit:]', 'a class needs two brackets: [[:digit:]]'],
  ['web\\d', 'write [[:digit:]]'],
  ['*.example.org', '"*" follows nothing'],
  ['(?=a)', '"?" follows nothing'],
])('explains what is wrong with %s', (pattern, reason) => {
  expect(() => posixRegex(pattern, '--name')).toThrow(reason);
});

test('a pattern with nested repeats ends', () => {
  expect(posixRegex('^(a+)+$', 'it').test(`${'a'.repeat(60)}b`)).toBe(false);
});
