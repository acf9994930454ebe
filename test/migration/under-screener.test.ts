import { existsSync, readFileSync } from 'node:fs';
import { exec } from '../support/commands';
import { isRunning, screenerLab } from '../support/screener';
import { until } from '../support/until';

function labWith(...resources) {
  const lab = screenerLab();
  for (const resource of resources) lab.write(`old/${resource}/file`, resource);
  lab.write('new/.keep', '');
  return lab;
}

test.concurrent('a row waits at its gate, is held by a lock, goes on, and delays its cleanup', async () => {
  const lab = labWith('web');
  const conf = 'enable_migrate_waiting=1\nenable_cleanup_delayed=1\ncleanup=1\nstop_cmd=true\nstart_cmd=true\n';
  lab.write('.mars/confs/football-test.conf', conf);
  lab.write('plan.csv', 'resource;source;target\nsites/web;old/web;new/web\n');
  const id = 'sites%2Fweb';
  await lab.ok('run', 'plan.csv');
  await lab.reaches(id, 'waiting');
  await lab.ok('lock', id);
  await lab.run('continue', id);
  await until(() => /Not going on.*Waiting before the cut-over/s.test(lab.log('running', id)));
  await lab.ok('unlock', id);
  await lab.reaches(id, 'waiting');
  await lab.ok('continue', id);
  await lab.reaches(id, { state: 'delayed', inCriticalSection: false });
  await lab.ok('wakeup', id);
  expect((await lab.ended(id)).state).toBe('done');
  expect([readFileSync(lab.path('new/web/file'), 'utf8'), existsSync(lab.path('old/web'))]).toEqual(['web', false]);
});

test.concurrent('--screener hands over; a kill in the downtime rolls back, and a restart finishes', async () => {
  const lab = labWith('db');
  const hooks = [
    '--stop_cmd=echo "stop $site" >>events',
    '--start_cmd=echo "start $site" >>events; sleep 300 & echo $! >service',
    '--health_cmd=[ "$site" = "$source" ] || [ -e well ] || { : >checking; sleep 300; }',
  ];
  const words = ['--screener', 'migrate', 'db', 'new/db', '--source=old/db', ...hooks];
  expect((await exec(lab.path('bin/football'), words, { env: lab.env, cwd: lab.home })).status).toBe(0);
  await until(() => existsSync(lab.path('checking')));
  await lab.reaches('db', { inCriticalSection: true });
  await lab.ok('kill', 'db');
  expect(await lab.ended('db')).toMatchObject({ state: 'serious', inCriticalSection: false, cause: 'killed' });
  const [source, target] = [lab.path('old/db'), lab.path('new/db')];
  expect(readFileSync(lab.path('events'), 'utf8')).toBe(
    `stop ${source}\nstart ${target}\nstop ${target}\nstart ${source}\n`,
  );
  expect(isRunning(Number(readFileSync(lab.path('service'), 'utf8')))).toBe(true);

  lab.write('well', '');
  await lab.ok('restart', 'db');
  expect((await lab.ended('db')).state).toBe('done');
  expect(isRunning(Number(readFileSync(lab.path('service'), 'utf8')))).toBe(true);
});

test.concurrent('run --check finds what is wrong with each row and between rows, and starts nothing', async () => {
  const lab = labWith('a', 'b', 'c', 'd', 'e', 'h', 'i');
  lab.write('new/taken/foreign', 'data');
  const rows = [
    'resource;command',
    "a;football migrate a 'new/it is' --source=old/a --stop_cmd=true --start_cmd=true --screener",
    'b;football migrate b new/shared --source=old/b',
    'c;football replicate c ./new/shared/inner/ --source=old/c',
    'd;football migrate d new/taken --source=old/d',
    'e;football migrate e new/e --source=old/e --colour=red',
    'f;touch ran && football migrate f new/f --source=old/a',
    'g;touch ran',
    'h;football migrate h new/h --source=old/h',
    'i;football migrate i old/h/i --source=old/i',
  ];
  lab.write('plan.csv', rows.join('\n'));
  const checked = await lab.run('run', 'plan.csv', '--check', '--json');
  expect(checked.status).toBe(1);
  expect(JSON.parse(checked.stdout)).toMatchObject([
    { id: 'a', line: 2, engine: 'local', result: 'ready', error: null, warnings: [] },
    { id: 'b', result: 'failed', error: expect.stringContaining('collides with c (line 4)') },
    { id: 'c', result: 'failed', error: expect.stringContaining('collides with b (line 3)') },
    { id: 'd', result: 'failed', error: expect.stringContaining('new/taken') },
    { id: 'e', result: 'failed', error: expect.stringContaining('no variable "colour"') },
    { id: 'f', result: 'failed', error: expect.stringContaining('single football command') },
    { id: 'g', result: 'unchecked' },
    { id: 'h', result: 'failed', error: expect.stringContaining('collides with i (line 10)') },
    { id: 'i', result: 'failed', error: expect.stringContaining('collides with h (line 9)') },
  ]);
  const { stdout } = await lab.ok('run', 'plan.csv', '--check', '--resource==a');
  expect(stdout).toBe(
    'LINE  ID  ENGINE  RESULT  NOTES\n2     a   local   ready\n1 row: 1 ready, 0 failed. Nothing was started.\n',
  );
  expect(['ran', 'new/it is', 'football-logs'].filter((name) => existsSync(lab.path(name)))).toEqual([]);
  expect(await lab.json('list')).toEqual([]);
});
