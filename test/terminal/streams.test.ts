import { PassThrough } from 'node:stream';
import fc from 'fast-check';
import { DetachKeys } from '../../src/terminal/attach';
import { LineEnds, MAX_HELD } from '../../src/terminal/holder/line-ends';
import { Screen } from '../../src/terminal/holder/screen';
import { Channel } from '../../src/terminal/protocol';
import { until } from '../support/until';

function cut(bytes, sizes) {
  const pieces = [];
  for (let at = 0; at < bytes.length; at += pieces.at(-1).length)
    pieces.push(bytes.subarray(at, at + sizes.next().value));
  return pieces;
}
const sizes = fc.infiniteStream(fc.integer({ min: 1, max: 9 }));

test('line ends become LF wherever the chunks are cut, and nothing else changes', () => {
  const text = fc.array(fc.constantFrom('\r\n', '\r\r\n', '\n', '\rx', '\0', '\xff')).map((parts) => parts.join(''));
  const property = fc.property(text, sizes, (input, cuts) => {
    const lineEnds = new LineEnds();
    const output = cut(Buffer.from(input, 'latin1'), cuts).map((piece) => {
      const out = Buffer.alloc(piece.length + MAX_HELD);
      return out.toString('latin1', 0, lineEnds.convert(piece, out));
    });
    expect(output.join('')).toBe(input.replace(/\r+\n/g, '\n'));
  });
  fc.assert(property, { seed: 4 });
});

test('frames arrive whole and in order wherever the stream is cut', () => {
  const item = fc.oneof(fc.record({ op: fc.string({ unit: 'grapheme' }) }, { noNullPrototype: true }), fc.uint8Array());
  const property = fc.property(fc.array(item), sizes, (items, cuts) => {
    const frames = [];
    const sender = new Channel({ on() {}, writable: true, writableCorked: 1, write: (frame) => frames.push(frame) });
    for (const each of items) each instanceof Uint8Array ? sender.sendBytes(each) : sender.send(each);
    const received = [];
    const receiver = new Channel(new PassThrough());
    receiver.onMessage = (message) => received.push(message);
    receiver.onBytes = (bytes) => received.push(Uint8Array.from(bytes));
    for (const piece of cut(Buffer.concat(frames), cuts)) receiver.socket.emit('data', piece);
    expect(received).toEqual(items);
  });
  fc.assert(property, { seed: 5 });
});

test.each([
  [['a\x01', 'ab'], 'a\x01b', false],
  [['ls\x01', 'dmore'], 'ls', true],
  [['\x01xd'], '\x01xd', false],
  [['\x01ad'], '\x01d', false],
])('the keys %j send %j', (chunks, keys, detach) => {
  const filter = new DetachKeys();
  const results = chunks.map((chunk) => filter.filter(Buffer.from(chunk)));
  expect([results.map((each) => each.keys).join(''), results.at(-1).detach]).toEqual([keys, detach]);
});

test('a screen keeps what was drawn long ago, with its modes', async () => {
  const screen = new Screen({ columns: 40, rows: 5 });
  screen.record(Buffer.from('\x1b[?1049h\x1b[?25l\x1b[2;4r\x1b[1;1Hheading 表'));
  for (let round = 0; round < 12; round++) {
    screen.record(Buffer.from(`\x1b[3;1Hround ${round}`.repeat(2500)));
    await until(() => {
      screen.record(Buffer.alloc(0));
      return screen.length < 33_000;
    });
  }
  const { lines, paint } = await screen.render();
  expect(lines).toEqual(['heading 表', '', 'round 11', '', '']);
  for (const mode of ['\x1b[?1049h', '\x1b[?25l', '\x1b[2;4r']) expect(paint).toContain(mode);
});
