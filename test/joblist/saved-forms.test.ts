import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { scratch } from '../support/scratch';
import { commandsOf, listOf, readPath, readSaved } from './lists';

const typed = 'resource;dst_net;command\n007;blue;echo "süß €"\nmail;red;true\n';
const quoted = (d) => `resource${d}dst_net${d}command\r\n007${d}blue${d}"echo ""süß €"""\r\nmail${d}red${d}true\r\n`;

test.each([
  ['typed, with bare quotes', typed],
  ['UTF-8 with a mark, commas and CRLF', `\uFEFF${quoted(',')}`],
  ['Windows-1252 with a sep= line and empty rows', iconv.encode(`sep=;\r\n${quoted(';')};;\r\n;;\r\n`, 'cp1252')],
  ['UTF-16 with tabs', iconv.encode(`\uFEFF${quoted('\t')}`, 'utf16le')],
  ['UTF-16 without a mark', iconv.encode(quoted('|'), 'utf16be')],
  ['CR line ends and no last one', typed.trim().replaceAll('\n', '\r')],
  ['a title that mentions resources', `Resources, second wave;;\n\n${typed}`],
  ['capitals and spaces', typed.replace('resource;dst_net;command', ' Resource ;Dst Net;COMMAND')],
  ['a header cell on two lines', typed.replace('dst_net', '"Dst\nNet"')],
  ['padded cells', 'resource; dst_net; command\n007 ; "blue" ; "echo ""süß €"""\n\n \nmail\u00a0;red ; true\n'],
  ['a delimiter after each row', typed.replace(/("|true)\n/g, '$1;\n')],
  ['an empty first column', typed.replace(/^(?=.)/gm, ';')],
  ['a repeated header and a comment', typed.replace('mail', 'resource;dst_net;command\n#web;red;false\nmail')],
])('%s reads like a clean file', async (_form, bytes) => {
  expect((await readSaved(bytes)).jobs.map(({ id, columns }) => ({ id, ...columns }))).toEqual([
    { id: '007', resource: '007', dst_net: 'blue', command: 'echo "süß €"' },
    { id: 'mail', resource: 'mail', dst_net: 'red', command: 'true' },
  ]);
});

test('says when it guessed the code page, and takes csv_encoding instead', async () => {
  const bytes = iconv.encode('resource;command\na;echo Łódź', 'cp1250');
  expect((await readSaved(bytes)).notes[0]).toContain('read as Windows-1252');
  expect(await readSaved(bytes, { csv_encoding: 'cp1250' })).toMatchObject({
    jobs: [{ command: 'echo Łódź' }],
    notes: [],
  });
});

test('points out a no-break space in a command, and leaves it there', () => {
  expect(listOf('resource;command\na;rm a\u00a0b')).toMatchObject({
    jobs: [{ command: 'rm a\u00a0b' }],
    notes: [expect.stringMatching(/^No-break spaces.*line 2/)],
  });
});

test('csv_delim outranks detection', () => {
  expect(commandsOf('resource:command\na:b;c,d', { csv_delim: ':' })).toEqual([['a', 'b;c,d']]);
  expect(commandsOf('resource\tnote\tcommand\na\t\tb', { csv_delim: 'tab' })).toEqual([['a', 'b']]);
});

test('a command may start with a quoted word', () => {
  expect(commandsOf('resource;command\na;"$HOME/my tool" "x y"')).toEqual([['a', '"$HOME/my tool" "x y"']]);
});

test('line numbers count titles, blank lines and the lines of a cell', () => {
  const { jobs } = listOf('Wave\n\nresource;command\n\na;"one\ntwo"\n;\n \n\nb;three');
  expect(jobs.map(({ line }) => line)).toEqual([5, 10]);
});

test('reads back whatever a CSV writer saves', () => {
  const cell = fc.string({ unit: fc.constantFrom(...'a ü;,\t|"\'\n$'), maxLength: 8 }).map((text) => `x${text}x`);
  const rows = fc.array(fc.tuple(cell, cell), { minLength: 1, maxLength: 4 });
  const property = fc.property(rows, fc.constantFrom(...';,\t|'), fc.boolean(), (cells, delimiter, all) => {
    const records = cells.map(([note, command], index) => ({ screen_id: `j${index}`, note, command }));
    const text = stringify(records, { header: true, delimiter, quoted: all });
    expect(listOf(text).jobs.map(({ columns }) => columns)).toEqual(records);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test.each([
  [
    'resource;command\na;ok\nb;cd /x; rm y',
    /line 3: the row has 3 cells, but the header has 2. Put .* in double quotes/,
  ],
  ['resource;command;note\na;ok;\nb;cd /x; rm y;', /line 3: the row has 4 cells/],
  ['resource;command;\na;ok;\nb;cd /x; rm y', /line 3: the command runs on into a column without a header/],
  ['resource;command;note\na;cd /x\\; rm y', /line 2: the command ends in a backslash/],
  ['resource;command\n\na;"echo\nb;true', /line 3: a cell opens with a quote that is not closed/],
  ['resource;command\na;"echo\nb;echo "b"\nc;true', /line 2: a cell opens with a quote that is not closed/],
  ['resource;command\na;one\nb;two\na;three', /has "a" on lines 2 and 4, with different commands/],
  ['resource;command\na;one\n../b;two', /line 3: the id "..\/b" .* would leave the logdir/],
  ['screen_id;command\npool/image;x', /line 2: the id "pool\/image" holds a "\/"/],
  ['resource;command\na;', /line 2: the command is empty/],
  ['name;command\na;b', /has no id column.*"name;command"/],
  ['\n;;\n', /is empty/],
  ['PK\x03\x04rest', /is a workbook. Save its sheet as CSV/],
  [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /is a workbook/],
  [iconv.encode('resource;command\na;ls /данные', 'cp1251'), /line 2: .* neither UTF-8 nor Windows-1252.*csv_encoding/],
  ['resource;command\na;b\0', /is not a text file/],
  [Buffer.from('resource;command\na;\xc3\xbc\nb;\xfc', 'latin1'), /line 3: this line is not in UTF-8/],
])('refuses %j', async (bytes, message) => {
  await expect(readSaved(bytes)).rejects.toMatchObject({ exitCode: 2, message: expect.stringMatching(message) });
});

test('names a missing file and a folder', async () => {
  await expect(readPath(join(scratch(), 'no.csv'))).rejects.toThrow(/no.csv: there is no such file/);
  await expect(readPath(scratch())).rejects.toThrow('it is a folder');
});

test('refuses what is past a limit', async () => {
  const huge = join(scratch(), 'huge.csv');
  writeFileSync(huge, '');
  truncateSync(huge, 64 * 1024 * 1024 + 1);
  await expect(readPath(huge)).rejects.toThrow('larger than 64 MiB');
  expect(() => listOf(`resource;command\na;${'x'.repeat(65_537)}`)).toThrow('line 2: cell 2 is larger than 64 KiB');
  expect(() => listOf(`resource;command\n${';'.repeat(1 << 21)}`)).toThrow('line 2: the row is longer than 1 MiB');
  expect(() => listOf(`resource;command\n${'a;b\n'.repeat(100_001)}`)).toThrow('more than 100,000 rows');
});
