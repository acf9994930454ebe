import fc from 'fast-check';
import { InputDecoder } from '../../../src/dashboard/screen/input';

const key = (name) => ({ kind: 'key', key: name });
const SAMPLES = [
  ['j', [key('j')]],
  ['🚀', [key('🚀')]],
  ['\r', [key('Enter')]],
  ['\x03', [key('Ctrl-C')]],
  ['\x1b[A', [key('Up')]],
  ['\x1bOB', [key('Down')]],
  ['\x1b[1;5C', [key('Right')]],
  ['\x1b[6~', [key('PageDown')]],
  // F3 on the Linux console ends in a letter that means "clear".
  ['\x1b[[C', []],
  ['\x1b[<0;200;3M', [{ kind: 'click', x: 199, y: 2 }]],
  ['\x1b[<0;200;3m', []],
  ['\x1b[M Ky', [{ kind: 'click', x: 42, y: 88 }]],
  ['\x1b[<65;1;1M', [{ kind: 'wheel', lines: 3 }]],
  ['\x1b[200~Ky\r\x1b[201~', [{ kind: 'paste', text: 'Ky\r' }]],
];

test('any run of inputs is read the same, however the bytes are split', () => {
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...SAMPLES)), fc.integer({ min: 1, max: 40 }), (samples, size) => {
      const bytes = Buffer.from(samples.map(([text]) => text).join(''));
      const decoder = new InputDecoder();
      const inputs = [];
      for (let at = 0; at < bytes.length; at += size) inputs.push(...decoder.push(bytes.subarray(at, at + size)));
      expect(inputs).toEqual(samples.flatMap(([, wanted]) => wanted));
    }),
    { seed: 7, numRuns: 300 },
  );
});

test('a lone escape is the Esc key once nothing follows, and half an arrow key is not', () => {
  const decoder = new InputDecoder();
  expect([decoder.push(Buffer.from('\x1b')), decoder.flush()]).toEqual([[], [key('Esc')]]);
  expect([decoder.push(Buffer.from('\x1b[')), decoder.flush(), decoder.push(Buffer.from('A'))]).toEqual([
    [],
    [],
    [key('Up')],
  ]);
});
