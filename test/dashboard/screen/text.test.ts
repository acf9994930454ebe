import fc from 'fast-check';
import { Canvas } from '../../../src/dashboard/screen/canvas';
import { cellsOf, padded, shorten, widthOf, wrapped } from '../../../src/dashboard/screen/text';

const seeded = { seed: 7, numRuns: 300 };
const tricky = fc.constantFrom(
  'a',
  ' ',
  '日',
  '🚀',
  'e\u0301',
  '\x1b[2J',
  '\x1b]0;t\x07',
  '\x9b',
  '\r',
  '\n',
  '\u202e',
  '\ud800',
  '{',
);
const texts = fc.oneof(fc.string({ unit: tricky, maxLength: 30 }), fc.string({ unit: 'binary' }));

test.each([
  ['abc', 3],
  ['日本', 4],
  ['🚀', 2],
  ['e\u0301', 1],
  ['🇩🇪', 2],
  ['a\u202eb', 2],
  ['\x1b[31mred', 3],
])('%j is %i cells wide', (text, width) => {
  expect(widthOf(text)).toBe(width);
});

test('no cell holds what a terminal obeys', () => {
  fc.assert(
    fc.property(texts, (text) => !/[\p{Cc}\p{Cf}]/u.test(cellsOf(text).join(''))),
    seeded,
  );
});

test('padding gives the exact width, and wrapping loses nothing', () => {
  fc.assert(
    fc.property(texts, fc.integer({ min: 2, max: 20 }), (text, width) => {
      expect(widthOf(padded(text, width))).toBe(width);
      expect(widthOf(shorten(text, width, 'middle'))).toBeLessThanOrEqual(width);
      expect(wrapped(text, width).join('')).toBe(cellsOf(text).join(''));
      for (const line of wrapped(text, width, true)) expect(widthOf(line)).toBeLessThanOrEqual(width);
    }),
    seeded,
  );
});

test('a long id keeps both its ends', () => {
  expect(shorten('customer-volume-0042', 9, 'middle')).toMatch(/^cust.0042$/);
});

test('a row keeps its width when wide characters are written over or cut off', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(12), texts)), (writes) => {
      const canvas = new Canvas(11, 1);
      for (const [x, text] of writes) canvas.write(x, 0, [{ text }]);
      expect(widthOf(canvas.cells[0].join(''))).toBe(11);
    }),
    seeded,
  );
});
