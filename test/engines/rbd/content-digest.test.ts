import fc from 'fast-check';
import { ContentDigest } from '../../../src/engines/rbd/content-digest';

const SIZE = 5 * 4096 + 100;
const seeded = { seed: 16215, numRuns: 200 };

function record(tag, ...numbers) {
  const bytes = Buffer.alloc(1 + 8 * numbers.length, tag);
  for (const [index, number] of numbers.entries()) bytes.writeBigUInt64LE(BigInt(number), 1 + 8 * index);
  return bytes;
}

/** The content as `rbd export-diff` would give it, cut at these offsets; empty pieces become holes when `sparse`. */
function exported(content, cuts = [], sparse = false) {
  const ends = [...new Set([...cuts, content.length])].sort((a, b) => a - b);
  const extents = ends.flatMap((end, index) => {
    const start = ends[index - 1] ?? 0;
    const data = content.subarray(start, end);
    const isHole = sparse && data.every((byte) => byte === 0);
    return isHole ? [record('z', start, data.length)] : [record('w', start, data.length), data];
  });
  return Buffer.concat([
    Buffer.from('rbd diff v1\nt\x02\0\0\0s1'),
    record('s', content.length),
    ...extents,
    record('e'),
  ]);
}

function digest(stream, chunk = stream.length) {
  const sum = new ContentDigest();
  for (let at = 0; at < stream.length; at += chunk) sum.update(stream.subarray(at, at + chunk));
  return sum.digest().toString('hex');
}

const offset = fc.nat(SIZE - 1);
const content = fc.array(fc.tuple(offset, fc.nat(255)), { maxLength: 6 }).map((bytes) => {
  const image = Buffer.alloc(SIZE);
  for (const [at, byte] of bytes) image[at] = byte;
  return image;
});

test('equal content has one digest, however it is cut into extents, holes and chunks', () => {
  const chunk = fc.integer({ min: 3, max: 9000 });
  fc.assert(
    fc.property(content, fc.array(offset), chunk, (image, cuts, size) => {
      expect(digest(exported(image, cuts, true), size)).toBe(digest(exported(image)));
    }),
    seeded,
  );
});

test('one other bit, a block in another place or another size gives another digest', () => {
  fc.assert(
    fc.property(content, offset, (image, at) => {
      const other = Buffer.from(image);
      other[at] ^= 1;
      expect(digest(exported(other))).not.toBe(digest(exported(image)));
    }),
    seeded,
  );
  const blocks = (...fills) => exported(Buffer.concat(fills.map((fill) => Buffer.alloc(4096, fill))));
  expect(new Set([blocks(1, 0), blocks(0, 1), blocks(1, 0, 0)].map((each) => digest(each))).size).toBe(3);
});

test('a stream that is cut short or unknown gives no digest', () => {
  const whole = exported(Buffer.alloc(100, 1));
  for (let length = 1; length < whole.length; length++) {
    expect(() => digest(whole.subarray(0, length))).toThrow('ends early');
  }
  expect(() => digest(Buffer.from('rbd diff v2\ne'))).toThrow('another format');
  expect(() => digest(Buffer.from('rbd diff v1\nx'))).toThrow('a record of the kind "x"');
});
