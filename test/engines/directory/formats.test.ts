import { readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { Ledger } from '../../../src/engines/directory/ledger';
import { readListing } from '../../../src/engines/directory/listing';
import { locate } from '../../../src/engines/directory/location';
import { attributeDifference, factsOf } from '../../../src/engines/directory/stamp';
import { survey } from '../../../src/engines/directory/survey';
import { directoryVariables } from '../../../src/engines/directory/variables';
import { scratch } from '../../support/scratch';

const path = fc
  .array(fc.oneof(fc.integer({ min: 1, max: 255 }), fc.constantFrom(9, 10, 32)), { minLength: 1 })
  .map((bytes) => `./${String.fromCharCode(...bytes)}`);
const stamp = (mtime) => ` f 644 0 0 3 12 1 ${mtime} 7.0000000010`;

describe('the ledger', () => {
  const file = `${scratch()}/ledger`;
  const content = ({ entries, unproven, origin }) => [[...entries], [...unproven].sort(), origin];

  test('reads back what was written, also compacted or cut off anywhere', () => {
    const change = fc.tuple(path, fc.constantFrom('begun', 'copied', 'proven', 'forget', 'turn'));
    const property = fc.property(fc.array(change, { minLength: 1 }), fc.nat(), (changes, cut) => {
      writeFileSync(file, '');
      const ledger = new Ledger(file);
      const history = [{ size: 0, content: content(ledger) }];
      for (const [path, state] of changes) {
        if (state === 'forget') ledger.forget([[...ledger.entries.keys()][0] ?? path]);
        else if (state === 'turn') ledger.setOrigin(1 - ledger.origin);
        else ledger.record([{ path, state, stamps: [stamp('1.5'), ''] }]);
        history.push({ size: statSync(file).size, content: content(ledger) });
      }
      const length = cut % (statSync(file).size + 1);
      truncateSync(file, length);
      const torn = new Ledger(file);
      expect(content(torn)).toEqual(history.findLast(({ size }) => size <= length).content);
      torn.record([{ path: '.', state: 'proven', stamps: ['a', 'b'] }]);
      expect(content(new Ledger(file))).toEqual(content(torn));
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test('does not grow without end', () => {
    writeFileSync(file, '');
    const ledger = new Ledger(file);
    ledger.setOrigin(1);
    ledger.record(Array(2000).fill({ path: '.', state: 'proven', stamps: ['a', 'b'] }));
    ledger.compactIfWasteful();
    expect(statSync(file).size).toBeLessThan(100);
    expect(content(new Ledger(file))).toEqual(content(ledger));
  });

  test('refuses a newer format untouched', () => {
    writeFileSync(file, 'football-ledger\t2\0half');
    expect(() => new Ledger(file)).toThrow(/newer football/);
    expect(readFileSync(file, 'utf8')).toBe('football-ledger\t2\0half');
  });
});

describe('a listing', () => {
  const root = '64 d 755 0 0 4096 2 2 1.0 1.0\t.\0';

  test('is read alike in pieces of any size, and only other file systems keep their number', () => {
    const property = fc.property(fc.array(path), fc.integer({ min: 1, max: 90 }), (paths, size) => {
      const text = root + paths.map((name, at) => `${at % 2 ? 640 : 64}${stamp('1.5')}\t${name}\0`).join('');
      const seen = [];
      const reader = readListing('a', (...entry) => seen.push(entry));
      for (let at = 0; at < text.length; at += size) reader.push(text.slice(at, at + size));
      reader.end();
      expect(seen.slice(1)).toEqual(paths.map((name, at) => [name, `${at % 2 ? 640 : ''}${stamp('1.5')}`]));
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test.each(['', `Welcome!\n${root}`, `${root}64 f 644`, `${root}text\0`])('%j is refused', (text) => {
    const reader = readListing('a', () => {});
    expect(() => [reader.push(text), reader.end()]).toThrow(/not what GNU find prints/);
  });

  test.each(['./../x', '/etc', './a/..', './a//b'])('that names %s is refused', async (name) => {
    const tree = { label: 'a', list: async (visit) => visit(name, stamp('1.5')) };
    await expect(survey(tree, new Ledger(`${scratch()}/ledger`), 0)).rejects.toThrow(/not inside it/);
  });
});

test.each([
  ['100.1234567890', '100.1234567890', undefined],
  ['100.1234567890', '100.0000000000', undefined],
  ['100.1234567890', '100.1234000000', undefined],
  ['100.1234567890', '100.2000000000', 'modification time'],
  ['1000.0000000000', '100.0000000000', 'modification time'],
])('mtime %s copied as %s differs in: %s', (original, copy, difference) => {
  expect(attributeDifference(factsOf(stamp(original)), factsOf(stamp(copy)))).toBe(difference);
});

test.each([
  ['/srv/a:b/', {}, undefined, '/srv/a:b'],
  ['old:/srv//web/', {}, 'old', '/srv/web'],
  ['admin@old:-web', {}, 'admin@old', './-web'],
  ['old:~/web', {}, 'old', './web'],
  ['admin@[::1]:/web', {}, 'admin@[::1]', '/web'],
  ['site', { host: 'old', root: '/srv/' }, 'old', '/srv/shop/7'],
])('%s %j is on %s at %s', (name, settings, host, path) => {
  expect(locate({ name, settings }, 'shop/7')).toEqual({ host, path });
});

test.each([
  ['old:', {}, 'web'],
  ['old::module', {}, 'web'],
  ['rsync://old/web', {}, 'web'],
  ['site', { host: 'old' }, 'web'],
  ['site', { root: '/srv' }, '../etc'],
])('%s %j is no place for %s', (name, settings, resource) => {
  expect(() => locate({ name, settings }, resource)).toThrow(name);
});

test('bwlimit is read as rsync reads it', () => {
  const { parse } = directoryVariables.bwlimit;
  expect(['0', '100', '1.5m', '20MiB', '1G'].map(parse)).toEqual([0, 102_400, 1_572_864, 20 << 20, 1 << 30]);
  expect(() => parse('fast')).toThrow(/KiB per second/);
});
