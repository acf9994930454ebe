import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LogFile } from '../../../src/dashboard/model/log-file';
import { scratch } from '../../support/scratch';

function logWith(content) {
  const path = join(scratch(), 'job.log');
  writeFileSync(path, content);
  return LogFile.open(path);
}

const texts = (lines) => lines.map(({ text }) => text);

test('lines read the same from both ends, as a terminal would have left them', () => {
  const log = logWith('\nab\tc\n10%\r50%\r\n\x1b[31mred\x1b[0m\x07\n\nunfinished');
  const wanted = ['', 'ab      c', '50%', 'red', '', 'unfinished'];
  expect(texts(log.linesFrom(0, 9))).toEqual(wanted);
  expect(log.linesBefore(log.size(), 9)).toEqual(log.linesFrom(0, 9));
  expect(texts(log.linesBefore(log.size(), 2))).toEqual(wanted.slice(-2));
});

test('an endless line is read in bounded pieces', () => {
  const log = logWith('x'.repeat(1e6));
  expect(texts(log.linesBefore(log.size(), 2)).map((text) => text.length)).toEqual([2048, 2048]);
});

test('a search finds a word that lies across two of its pieces, in both directions', async () => {
  const filler = `${'.'.repeat(127)}\n`.repeat(1024).slice(3);
  const log = logWith(`${filler}Nee\x1b[1mdle\n${filler.slice(2)}`);
  const { signal } = new AbortController();
  const hit = { start: filler.length, text: 'Needle' };
  expect(await log.find('needle', 0, false, signal)).toMatchObject(hit);
  expect(await log.find('needle', log.size(), true, signal)).toMatchObject(hit);
  expect(await log.find('needle', hit.start, true, signal)).toBeUndefined();
});
