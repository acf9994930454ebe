import { readdirSync, readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { chromium } from 'playwright-core';
import { describeWith, findTool } from '../../support/commands';
import { screenerLab } from '../../support/screener';
import { GATE, labWith } from '../rig';

const OFFLINE = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
const SCRIPT = '</td><img src=x onerror=alert(1)><script>alert(2)</script>';
const downFor = (seconds) =>
  `echo SCREENER_CRITICAL=1; echo SCREENER_CRITICAL=0; echo SCREENER_METRIC downtime_seconds=${seconds}; echo SCREENER_METRIC bytes=1000`;

let lab;
beforeAll(async () => {
  lab = await labWith(
    {
      long: [downFor(100), '=1+1'],
      short: [downFor(9), SCRIPT],
      broken: 'echo "SCREENER_TITLE=<b>x</b>"; echo "FAILURE (status=1): <i>no</i> route"; exit 1',
    },
    'queue',
    '--name=may',
  );
  await lab.run('wait');
  await lab.ok('start', 'gated', GATE);
  await lab.reaches('gated', 'waiting');
});

test('JSON and CSV give outcome, downtime and cause beside the columns', async () => {
  const { summary, sessions } = JSON.parse((await lab.ok('report', '--format=json')).stdout);
  expect(summary).toMatchObject({
    sessions: 4,
    states: { done: 2, failed: 1, waiting: 1 },
    downtime: { count: 2, totalSeconds: 109, maxSeconds: 100 },
  });
  expect(sessions[0]).toMatchObject({
    id: 'long',
    campaign: 'may',
    attempts: 1,
    downtimeSeconds: 100,
    bytes: 1000,
    columns: { site: '=1+1' },
  });

  await lab.ok('report', '--campaign=may', '--output=may.csv');
  expect(parse(readFileSync(lab.path('may.csv')), { bom: true, columns: true })).toMatchObject([
    { id: 'long', state: 'done', downtime_seconds: '100', site: "'=1+1" },
    { id: 'short', site: SCRIPT },
    {
      id: 'broken',
      state: 'failed',
      title: '<b>x</b>',
      cause: '<i>no</i> route',
      exit_code: '1',
      downtime_seconds: '',
    },
  ]);
});

test.concurrent.each([
  ['--format=pdf', 2, '--format must be html, csv or json, not "pdf".'],
  ['--campaign=mai', 1, 'There is no campaign "mai". Did you mean "may"?'],
  [
    '--output=missing/report.html',
    1,
    '--output: missing/report.html cannot be written (ENOENT: no such file or directory).',
  ],
])('report %s is refused', async (option, status, message) => {
  expect(await lab.run('report', option)).toMatchObject({ status, stdout: '', stderr: `screener: ${message}\n` });
});

test('metrics are written whole, each sample under its type', async () => {
  lab.write('collector/screener.prom', 'old');
  await lab.ok('metrics', '--output=collector/screener.prom');
  expect(readdirSync(lab.path('collector'))).toEqual(['screener.prom']);
  const text = readFileSync(lab.path('collector/screener.prom'), 'utf8').replaceAll(`logdir="${lab.logdir}"`, 'L');
  expect(text).toMatch(
    /^(?:# HELP (\w+) .+\n# TYPE \1 (?:gauge|histogram)\n(?:\1(?:_bucket|_sum|_count)?\{L(?:,\w+="[^"]+")*\} [\d.]+\n)*)+$/,
  );
  expect(text.split('\n')).toEqual(
    expect.arrayContaining([
      'screener_sessions{L,state="waiting"} 1',
      'screener_sessions{L,state="critical"} 0',
      'screener_campaign_sessions{L,campaign="may",state="done"} 2',
      'screener_downtime_seconds_bucket{L,le="10"} 1',
      'screener_downtime_seconds_sum{L} 109',
      'screener_moved_bytes{L} 2000',
      'screener_supervisor_running{L} 1',
    ]),
  );
});

test('a logdir that was never used has metrics too, and its name is escaped', async () => {
  const odd = screenerLab({ logdirName: 'a"b\\c' });
  expect((await odd.ok('metrics')).stdout).toContain('/a\\"b\\\\c",state="done"} 0\n');
  expect(readdirSync(odd.home)).toEqual(['bin']);
});

describeWith('chromium')('the HTML report in a browser', () => {
  test('it loads nothing, shows markup as text, draws its charts, sorts and filters', async () => {
    await lab.ok('report', '--output=report.html');
    const browser = await chromium.launch({ executablePath: findTool('chromium'), args: OFFLINE });
    try {
      const page = await browser.newPage();
      const events = [];
      page.on('request', (request) => events.push(request.url()));
      for (const name of ['console', 'pageerror', 'dialog'])
        page.on(name, (event) => events.push(`${name} ${event.text?.() ?? event}`));
      await page.goto(`file://${lab.path('report.html')}`);
      const ids = () => page.locator('tbody td:first-child').allInnerTexts();

      expect(await ids()).toEqual(['broken', 'gated', 'long', 'short']);
      expect(await page.locator('tbody td').allInnerTexts()).toEqual(
        expect.arrayContaining(['<b>x</b>', '<i>no</i> route', SCRIPT, '1m40s']),
      );
      expect(await page.locator('.figures div').first().innerText()).toMatch(/Done\s+2 of 4/);
      for (const band of ['done', 'error', 'waiting'])
        expect((await page.locator(`#timeline .${band}`).boundingBox()).height).toBeGreaterThan(20);
      expect(
        (await page.locator('#downtimes title').allTextContents()).filter((text) => !text.includes(': 0')),
      ).toEqual(['≤10s: 1 session', '≤2m: 1 session']);

      await page.getByRole('button', { name: 'Downtime' }).click();
      expect((await ids()).slice(0, 2)).toEqual(['short', 'long']);
      await page.getByRole('button', { name: 'Downtime' }).click();
      expect((await ids()).slice(0, 2)).toEqual(['long', 'short']);
      await page.getByLabel('Filter').fill('ROUTE');
      expect(await ids()).toEqual(['broken']);
      expect(events).toEqual([`file://${lab.path('report.html')}`]);
    } finally {
      await browser.close();
    }
  });
});
