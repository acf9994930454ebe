import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { isRunning, screenerLab, signal, untilFile } from '../../support/screener';
import { until } from '../../support/until';

const lines = (path) => (existsSync(path) ? readFileSync(path, 'utf8').trim().split('\n') : []);

/** From lines of `+ <key>...` and `- <key>...`: the most that were under way at once, for each key. */
function peaks(path) {
  const [now, most] = [{}, {}];
  for (const [sign, ...keys] of lines(path).map((line) => line.split(' '))) {
    for (const key of keys) {
      now[key] = (now[key] ?? 0) + (sign === '+' ? 1 : -1);
      most[key] = Math.max(most[key] ?? 0, now[key]);
    }
  }
  return most;
}

test.concurrent('real jobs stay within two limits at once, and run once each, while the supervisor is killed', async () => {
  const lab = screenerLab();
  const rows = Array.from({ length: 30 }, (_, n) => `j${n};h${Math.floor(n / 10)};n${n % 2}`);
  lab.write('jobs.csv', ['screen_id;host;net', ...rows].join('\n'));
  const note = (sign) => `echo ${sign} all {host} {net} >> overlap`;
  const command = `--command=${note('+')}; echo {screen_id} >> ran; ${untilFile('go')}; sleep 0.3; ${note('-')}`;
  await lab.ok('queue', 'jobs.csv', command, '--max-per=2', '--host=~.', '--limit=net:2');
  await until(() => lines(lab.path('ran')).length === 4);
  const [last] = await lab.json('status', 'j29');
  expect(last).toMatchObject({ state: 'queued', campaign: 'jobs', reasons: [{ kind: 'limit' }] });

  const waiting = lab.ok('wait');
  for (const started of [4, 10, 18]) {
    await until(() => lines(lab.path('ran')).length >= started);
    const { pid } = await lab.json('supervisor', 'status');
    if (pid) signal(pid);
    lab.write('go', '');
  }
  await waiting;
  const most = peaks(lab.path('overlap'));
  expect(most).toMatchObject({ all: 4, h0: 2, h1: 2, n0: 2, n1: 2 });
  expect(most.h2).toBeLessThanOrEqual(2);
  expect(lines(lab.path('ran')).sort()).toEqual(rows.map((row) => row.split(';')[0]).sort());
});

test.concurrent('wait outlasts a retry and ends at the breaker; the campaign is mended, and notifies of both', async () => {
  const lab = screenerLab({
    env: { notify_cmd: 'echo "$NOTIFY_SUBJECT" >> ~/told', command_events: 'breaker summary' },
  });
  const rows = ['last;true;-1', 'flaky;"test -e tried || ! touch tried";2', 'bad;test -e mended;1'];
  lab.write('May wave.csv', ['screen_id;command;Priority', ...rows].join('\r\n'));
  const queued = await lab.ok('queue', 'May wave.csv', '--parallel=1', '--retries=1', '--backoff=0', '--halt=1');
  expect(queued.stdout).toBe('TOTAL_QUEUED: 3\n');
  await lab.ok('wait', 'flaky');
  expect(lab.log('done', 'flaky').match(/^STATUS=\d/gm)).toEqual(['STATUS=1', 'STATUS=0']);

  const halted = await lab.run('wait');
  expect(halted.status).toBe(1);
  expect(halted.stderr).toContain('[campaign May wave: the breaker has halted it, as 1 row failed (--halt=1)] queued');
  expect((await lab.ok('campaign', 'show', 'May wave')).stdout).toMatch(
    /halted.*1 queued, 1 failed, 1 done.*failed: bad/s,
  );

  lab.write('mended', '');
  await lab.ok('lock');
  expect((await lab.ok('restart', '--all')).stderr).toContain('Queued bad again in the campaign May wave');
  await lab.ok('unlock');
  expect(await lab.json('campaign', 'set', 'May wave', '--parallel=2')).toMatchObject({ rules: { parallel: 2 } });
  await lab.ok('campaign', 'resume', 'May wave');
  await lab.ok('wait');
  expect((await lab.ok('campaign', 'list')).stdout).toMatch(/\nMay wave +done +3 +0 +0 +0 +3 /);
  await until(() => lines(lab.path('told')).length >= 2);
  expect(lines(lab.path('told'))).toEqual([
    'SCREENER breaker campaign halted (May wave)',
    'SCREENER summary campaign done, 3 of 3 done (May wave)',
  ]);
});

test.concurrent('football copies at once, and cuts over one at a time in the window, whatever its conf file says', async () => {
  const lab = screenerLab();
  for (const name of 'abc') lab.write(`old/${name}/data`, name);
  mkdirSync(lab.path('new'));
  const hooks = `stop_cmd='echo + down >> ~/overlap; sleep 0.5'\nstart_cmd='echo - down >> ~/overlap'`;
  lab.write('confs/football-site.conf', `enable_migrate_waiting=0\n${hooks}\n`);
  const rows = [...'abc'].map(
    (name) => `${name};${lab.path('old', name)};${lab.path('new', name)};${Number(name === 'c')}`,
  );
  lab.write('move.csv', ['resource;source;target;enable_startup_waiting', ...rows].join('\n'));
  const inThreeDays = new Date(Date.now() + 3 * 86_400_000).toUTCString().slice(0, 3);
  await lab.ok('queue', 'move.csv', `--cutover-window=${inThreeDays}`, '--timezone=UTC', '--cutovers=1');
  await until(() => [...'abc'].every((id) => existsSync(`${lab.logdir}/running/${id}.waiting`)));
  expect([lines(lab.path('new/a/data')), lines(lab.path('overlap'))]).toEqual([['a'], []]);

  await lab.ok('campaign', 'set', 'move', '--cutover-window=Mon-Sun');
  await lab.ok('wait', 'a', 'b');
  expect(lines(lab.path('overlap'))).toEqual(['+ down', '- down', '+ down', '- down']);
  expect(await lab.session('c')).toMatchObject({ state: 'waiting', info: 'Waiting before the first step' });
});

test.concurrent('a row that turned critical while no supervisor ran trips the breaker before any admission', async () => {
  const lab = screenerLab();
  lab.write('jobs.csv', `screen_id;command\nbad;"${untilFile('go')}; exit 199"\nnext;touch ran\n`);
  const lock = lab.write('logs/lock.next', '');
  await lab.ok('queue', 'jobs.csv');
  const { pid } = await lab.reaches('bad', 'running');
  await lab.ok('supervisor', 'stop');
  rmSync(lock);
  lab.write('go', '');
  await until(() => !isRunning(pid));
  expect((await lab.run('wait')).status).toBe(1);
  expect(await lab.session('next')).toMatchObject({ state: 'queued', attempt: 0, reasons: [{ kind: 'halted' }] });
});

test.concurrent('a dry run predicts the end from a column, and leaves no trace', async () => {
  const lab = screenerLab();
  lab.write('jobs.csv', 'screen_id;command;host;Copy Time\na;x;h1;1h\nb;x;h1;0:30:00\nc;x;h2;600\n');
  const words = ['queue', 'jobs.csv', '--parallel=2', '--limit=host:1', '--dry-run'];
  expect(await lab.json(...words, '--estimate=copy_time')).toMatchObject({
    seconds: 5400,
    bottleneck: '--limit=host:1',
    waves: [{ ids: ['a', 'c'] }, { ids: ['b'] }],
  });
  expect((await lab.ok(...words, '--estimate=20m')).stdout).toMatch(
    /^Wave 1: .*2 rows: a, c\nWave 2: .*\nFinish: .*in 40m00s/,
  );
  expect(existsSync(lab.logdir)).toBe(false);
});

test.concurrent('bad input is refused with its cause, and nothing is queued', async () => {
  const lab = screenerLab();
  lab.write('jobs.csv', 'screen_id;command;host;enable_migrate_waiting\na;touch ran;h;\nb;touch ran;h;0\n');
  for (const [words, message] of [
    ['--limit=hots:1', 'jobs.csv has no column "hots". Did you mean "host"?'],
    ['--parallel=1 --class=host --share=h:2/1/2', 'above --parallel=1.'],
    ['--window=nightly', 'but is "nightly".'],
    ['--cutovers=1', 'jobs.csv, line 3: it turns enable_migrate_waiting off'],
    ['--estimate=1h', 'needs --dry-run.'],
  ]) {
    const { status, stderr } = await lab.run('queue', 'jobs.csv', ...words.split(' '));
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
    expect(stderr).toMatch(/ Nothing was queued\.\n$/);
  }
  expect([await lab.json('list'), await lab.json('campaign', 'list')]).toEqual([[], []]);
});
