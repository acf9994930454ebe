import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { readReport } from '../../../src/dashboard/report/data';
import { reportCsv } from '../../../src/dashboard/report/records';
import { Database } from '../../../src/store/database';
import { play } from '../records';

function reportOf(script, columns) {
  const db = new Database(':memory:');
  play(db, 'a', script, columns);
  return readReport(db, null, 100_000);
}

test.each([
  [
    '2 start, 5 wait, 15 go, 16 exit 0',
    { queuedSeconds: 2, runningSeconds: 4, gateSeconds: 10, durationSeconds: 14, downtimeSeconds: null },
  ],
  ['0 start, 1 down, 4 up, 5 down, 7 up, 8 exit 0', { downtimeSeconds: 5, downtimeIsMinimum: false }],
  ['0 start, 1 down, 4 up, 4 downtime 2.5, 5 exit 0', { downtimeSeconds: 2.5 }],
  // A rollback and the later cut-over are two downtimes.
  [
    '0 start, 1 down, 3 up, 3 downtime 2, 4 exit 1, 20 start, 21 down, 24 up, 24 downtime 3, 25 exit 0',
    { downtimeSeconds: 5, attempts: 2, durationSeconds: 25 },
  ],
  // The attempt that mends an outage reports all of it.
  [
    '0 start, 1 down, 3 exit 1, 50 start, 51 down, 52 up, 52 downtime 51, 53 exit 0',
    { downtimeSeconds: 51, downtimeIsMinimum: false },
  ],
  ['0 start, 1 down, 3 exit 1, 50 start, 51 down, 52 up, 53 exit 0', { downtimeSeconds: 3, downtimeIsMinimum: true }],
  [
    '0 start, 1 down, 3 exit 1',
    { state: 'critical', downtimeSeconds: 2, downtimeIsMinimum: true, inCriticalSection: true },
  ],
  ['0 start, 90 down', { downtimeSeconds: 10, downtimeIsMinimum: true, endedAt: null, durationSeconds: 100 }],
  ['0 start, 1 exit 137, 9 clear', { state: 'done', cleared: true, cause: 'signal SIGKILL' }],
  ['0 start, 1 exit 1, 2 start, 3 exit 0', { state: 'done', cleared: false, cause: null }],
  ['', { state: 'queued', attempts: 0, startedAt: null, durationSeconds: null, queuedSeconds: 100 }],
])('the life "%s" is reported rightly', (script, wanted) => {
  expect(reportOf(script).resources[0]).toMatchObject(wanted);
});

test("the CSV keeps plain cells as they are, and a list's column does not hide ours", () => {
  const columns = { state: 'Bavaria', note: 'Müller, "Sohn"; 2\nlines', offset: '-5', '=head': '=1+1' };
  const [row] = parse(reportCsv(reportOf('0 start, 1 exit 0', columns), ','), { bom: true, columns: true });
  expect(row).toMatchObject({
    state: 'done',
    'csv.state': 'Bavaria',
    note: columns.note,
    offset: '-5',
    "'=head": "'=1+1",
  });
});

test('no cell is a formula, even for a spreadsheet that splits at another delimiter', () => {
  const report = reportOf('', { x: '' });
  const cells = fc.string({ unit: fc.constantFrom(...'=+-@;,\t\r\n "a') });
  fc.assert(
    fc.property(cells, fc.constantFrom(',', ';', '\t'), (cell, delimiter) => {
      report.resources[0].columns.x = cell;
      expect(reportCsv(report, delimiter)).not.toMatch(/[,;\t\r\n]"*[=+\-@]/);
    }),
    { seed: 7, numRuns: 500 },
  );
});
