import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readRecord, writeRecord } from '../../src/system/record';
import { scratch } from '../support/scratch';

test('a record comes back as it was written, from a private file', () => {
  const path = join(scratch(), 'new/record.json');
  expect(readRecord(path, 1)).toBeUndefined();
  for (const count of [1, 2]) writeRecord(path, 1, { count });
  expect(readRecord(path, 1)).toEqual({ count: 2 });
  expect([statSync(path).mode & 0o777, readdirSync(dirname(path))]).toEqual([0o600, ['record.json']]);
});

test.each([
  ['{"version":2}', /has format 2/],
  ['{"version":1', /is damaged/],
  ['null', /is damaged/],
  ['', /is damaged/],
])('%j is refused and left alone', (text, message) => {
  const path = join(scratch(), 'record.json');
  writeFileSync(path, text);
  expect(() => readRecord(path, 1)).toThrow(message);
  expect(readFileSync(path, 'utf8')).toBe(text);
});
