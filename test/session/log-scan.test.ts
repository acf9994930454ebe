import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { idForResource, idProblem } from '../../src/session/id';
import { appendOnce, moveLog } from '../../src/session/log-files';
import { scanLog } from '../../src/session/log-scan';
import { parseMarkers } from '../../src/session/markers';
import { scratch } from '../support/scratch';

const texts = { waiting: 'SCREENER_waiting_WAIT', delayed: 'zzz', condition: '' };
const log = join(scratch(), 'a.log');

const LINES = [
  ['SCREENER_CRITICAL=1 stopping the VM', [{ kind: 'critical', inside: true }]],
  ['^CSCREENER_CRITICAL=0', [{ kind: 'critical', inside: false }]],
  ['\x1b[31mSCREENER_INFO=rot\x1b[0m\x1b]0;title\x07', [{ kind: 'display', field: 'info', text: 'rot' }]],
  ['SCREENER_LOCATION=', [{ kind: 'display', field: 'location', text: '' }]],
  ['SCREENER_TITLE=PHASE größe', [{ kind: 'display', field: 'title', text: 'PHASE größe' }]],
  ['==== PHASE copy ====', [{ kind: 'display', field: 'phase', text: 'copy' }]],
  ['12:00 FAILURE (status=3): no space', [{ kind: 'failure', cause: 'no space' }]],
  ['SCREENER_METRIC bytes=12.5', [{ kind: 'metric', name: 'bytes', value: 12.5 }]],
  ['SCREENER_waiting_START 17 flagfile x', [{ kind: 'gate-start', mode: 'waiting' }]],
  ['SCREENER_condition_ABORT', [{ kind: 'gate-wait', mode: 'condition' }]],
  ['SCREENER_delayed_INFO: 3 min', [{ kind: 'gate-info', mode: 'delayed', text: '3 min' }]],
  ['SCREENER_waiting_RESUME', [{ kind: 'gate-resume', mode: 'waiting' }]],
  ['now zzz', [{ kind: 'gate-wait', mode: 'delayed' }]],
  ['^[[A^[OB^[[5~^ZSCREENER_CRITICAL=0', [{ kind: 'critical', inside: false }]],
  ['^[[BSCREENER_waiting_RESUME', [{ kind: 'gate-resume', mode: 'waiting' }]],
  ['qSCREENER_CRITICAL=1', [{ kind: 'critical', inside: true }]],
  ['Stopping the shop...SCREENER_CRITICAL=1 now', [{ kind: 'critical', inside: true }]],
  ['files/SCREENER_CRITICAL=0', []],
  ['+ echo SCREENER_CRITICAL=1', []],
  ["+ grep 'SCREENER_CRITICAL=1' log", []],
  ['OLD_SCREENER_CRITICAL=1', []],
  ['+ echo SCREENER_CRITICAL=0', []],
  ['SCREENER_CRITICAL=10', []],
  ['SCREENER_START 1 now a title=a cmd=echo PHASE one', []],
  ['MULTIPHASE x', []],
  ['STATUS=0', []],
];

test.each(LINES)('the line %j', (line, markers) => {
  expect(parseMarkers(line, texts)).toEqual(markers);
});

test('markers are found once and in order, however the log grows', () => {
  const lines = fc.array(fc.tuple(fc.constantFrom(...LINES), fc.constantFrom('\n', '\r')), { maxLength: 20 });
  const property = fc.property(lines, fc.infiniteStream(fc.integer({ min: 1, max: 60 })), (chosen, sizes) => {
    const bytes = Buffer.from(
      chosen
        .map(([[line], end]) => line + end)
        .join('')
        .slice(0, -1),
    );
    const found = [];
    writeFileSync(log, '');
    for (let written = 0, offset = 0; written < bytes.length; ) {
      const piece = bytes.subarray(written, written + sizes.next().value);
      appendFileSync(log, piece);
      written += piece.length;
      const scan = scanLog(log, offset, texts, written === bytes.length);
      found.push(...scan.markers);
      offset = scan.offset;
    }
    expect(found).toEqual(chosen.flatMap(([[, markers]]) => markers));
  });
  fc.assert(property, { seed: 2, numRuns: 150 });
});

test('an endless line is read in bounded steps, and hides no marker after it', () => {
  writeFileSync(log, `${'x'.repeat(9 * 2 ** 20)}\nSCREENER_CRITICAL=1\n`);
  const first = scanLog(log, 0, texts, false);
  expect(first).toMatchObject({ more: true, markers: [], offset: 4 * 2 ** 20 });
  const last = scanLog(log, scanLog(log, first.offset, texts, false).offset, texts, false);
  expect(last).toMatchObject({ more: false, markers: [{ kind: 'critical', inside: true }] });
});

test('closing lines that a crash tore off anywhere are completed, never doubled', () => {
  const footer = 'SCREENER_END 1\nSTATUS=0\n';
  for (const [before, separator] of [
    ['', ''],
    ['out\n', ''],
    ['out', '\n'],
  ]) {
    for (let torn = 0; torn <= (separator + footer).length; torn++) {
      writeFileSync(log, before + (separator + footer).slice(0, torn));
      appendOnce(log, footer);
      expect(readFileSync(log, 'utf8')).toBe(before + separator + footer);
    }
  }
});

test('a log that moves onto another goes behind it', () => {
  writeFileSync(log, 'new\n');
  writeFileSync(`${log}.old`, 'old\n');
  moveLog(log, `${log}.old`);
  moveLog(log, `${log}.old`);
  expect(readFileSync(`${log}.old`, 'utf8')).toBe('old\nnew\n');
});

test('no two resources share an id, and a safe id stays inside its folder', () => {
  const resource = fc
    .array(fc.constantFrom('/', '%', '2F', '25', 'a', '.'), { maxLength: 6 })
    .map((parts) => parts.join(''));
  const seen = new Map();
  for (const name of fc.sample(resource, { seed: 3, numRuns: 5000 })) {
    const id = idForResource(name);
    expect(seen.get(id) ?? name).toBe(name);
    seen.set(id, name);
    if (!idProblem(id)) expect(join('/logs', id, '..')).toBe('/logs');
  }
});
