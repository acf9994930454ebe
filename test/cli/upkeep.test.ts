import { existsSync, readFileSync, utimesSync } from 'node:fs';
import { Database } from '../../src/store/database';
import { exec } from '../support/commands';
import { gate, isRunning, screenerLab, signal } from '../support/screener';
import { until } from '../support/until';

function age(path, days) {
  const then = new Date(Date.now() - days * 86_400_000);
  utimesSync(path, then, then);
}

async function runRows(lab, rows) {
  const list = lab.write('jobs.csv', `screen_id,command\n${rows.join('\n')}\n`);
  await lab.ok('run', list);
  return list;
}

test.concurrent('clear marks one state done, forget lets run start an id again, and restart --all spares the grave ones', async () => {
  const lab = screenerLab();
  const list = await runRows(lab, ['f,test -e mended', 't,test -e mended || exit 195', 'c,exit 199', 's,exit 198']);
  await lab.run('wait');
  lab.write('mended', '');
  await lab.ok('restart', '--all');
  await lab.ok('wait', 'f', 't');
  expect(await lab.run('clear-failed', 'c')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('"c" is critical'),
  });
  expect((await lab.run('clear-critical', 'c', 's')).status).toBe(1);
  expect(await lab.session('c')).toMatchObject({ state: 'critical', attempt: 1 });
  await lab.ok('clear-critical', 'c');
  expect(await lab.session('c')).toMatchObject({ state: 'done', log: `${lab.logdir}/done/c.log` });
  expect(lab.log('done', 'c')).toMatch(/STATUS=199\n$/);

  await lab.ok('forget', 'f');
  expect((await lab.ok('run', list)).stdout).toMatch(/TOTAL_LAUNCHES: 1\n$/);
  await lab.ok('wait', 'f');
  expect(lab.log('done', 'f').match(/^STATUS=\d+/gm)).toEqual(['STATUS=1', 'STATUS=0', 'STATUS=0']);
  expect(readFileSync(`${lab.logdir}/commands.log`, 'utf8')).toMatch(/^\S+ \S+ operator screener clear-critical c$/m);
});

test.concurrent('purge takes only old logs of done sessions, and run repeats none of them', async () => {
  const lab = screenerLab();
  const list = await runRows(lab, ['old,true', 'older,true', 'young,true', 'bad,false', 'live,sleep 600']);
  await lab.run('wait', 'old', 'older', 'young', 'bad');
  for (const log of ['done/older', 'failed/bad', 'running/live']) age(`${lab.logdir}/${log}.log`, 40);
  age(`${lab.logdir}/done/old.log`, 10);

  await lab.ok('purge', '0');
  expect(await lab.json('list-archive')).toEqual([]);
  expect(await lab.ok('cron')).toMatchObject({ stdout: '', stderr: '' });
  expect(readFileSync(`${lab.logdir}/cron.log`, 'utf8')).toContain('purged 1 log');
  expect((await lab.ok('show', 'older')).stdout).toBe(lab.log('archive/done', 'older'));
  await lab.ok('--screener_log_purge_archive=0', 'purge', '5');
  expect(existsSync(`${lab.logdir}/done/old.log`) || existsSync(`${lab.logdir}/archive/done/old.log`)).toBe(false);

  expect((await lab.json('list-archive')).map(({ id }) => id).sort()).toEqual(['old', 'older']);
  expect((await lab.json('list')).map(({ id }) => id).sort()).toEqual(['bad', 'live', 'young']);
  expect((await lab.ok('run', list)).stdout).toMatch(/TOTAL_LAUNCHES: 0\n$/);
});

test.concurrent('purge of a folder takes the old logs under it, and nothing else', async () => {
  const lab = screenerLab();
  for (const name of ['a/old.log', 'a/notes.txt']) age(lab.write(`other/${name}`, 'x'), 40);
  lab.write('other/new.log', 'x');
  await lab.ok('purge', lab.path('other'));
  const there = ['archive/a/old.log', 'a/old.log', 'a/notes.txt', 'new.log'].map((name) =>
    existsSync(lab.path('other', name)),
  );
  expect(there).toEqual([true, false, true, true]);
  expect((await lab.run('purge', 'nonsense')).status).toBe(2);
});

test.concurrent('a stored environment is erased once its sessions are done', async () => {
  const lab = screenerLab();
  await lab.runWith({ env: { TOKEN: 'sesame-4711' } }, '--screener_command_log=/dev/null', 'start', 'a', 'true');
  await lab.ok('wait');
  await lab.ok('cron');
  const db = new Database(`${lab.logdir}/.screener/screener.db`);
  expect(JSON.stringify(db.all('SELECT data FROM contexts'))).not.toContain('sesame');
  db.close();
  expect(existsSync(`${lab.logdir}/commands.log`)).toBe(false);
});

test.concurrent("user_name is the ssh agent's identity", async () => {
  const lab = screenerLab();
  const script = `ssh-keygen -q -t ed25519 -N '' -C 'duty@example.org' -f key && ssh-add -q key && screener start a 'echo "I am $user_name"'`;
  await exec('ssh-agent', ['bash', '-c', script], { cwd: lab.home, env: lab.env });
  await lab.ok('wait');
  expect(lab.log('done', 'a')).toContain('\nI am duty@example.org\n');
});

test.concurrent('supervisor run takes over, keeps house on its schedule, and stop leaves jobs running', async () => {
  const lab = screenerLab();
  await lab.ok('start', 'a', 'true');
  await lab.ok('start', 'held', gate());
  await lab.ok('wait', 'a');
  const resident = lab.run('--screener_cron_schedule=* * * * * *', 'supervisor', 'run');
  await until(async () => (await lab.json('supervisor', 'status')).pid === resident.child.pid);
  await until(() => existsSync(`${lab.logdir}/cron.log`));
  age(`${lab.logdir}/done/a.log`, 40);
  await until(() => existsSync(`${lab.logdir}/archive/done/a.log`));
  expect((await lab.run('supervisor', 'run')).stderr).toContain('already');

  const { pid } = await lab.reaches('held', 'waiting');
  await lab.ok('supervisor', 'stop');
  expect((await resident).status).toBe(0);
  expect(await lab.json('supervisor', 'status')).toEqual({ pid: null, holders: [expect.any(Number)] });
  expect(isRunning(pid)).toBe(true);
  await lab.ok('continue');
  await lab.ok('wait', 'held');
});

test.concurrent('supervisor run catches up on a run that was due while it was down', async () => {
  const lab = screenerLab();
  const runs = () => readFileSync(`${lab.logdir}/cron.log`, 'utf8').split('\n').length - 1;
  const first = lab.run('--screener_cron_schedule=* * * * * *', 'supervisor', 'run');
  await until(() => runs() > 0);
  signal(first.child.pid);
  await first;
  const [before, killedAt] = [runs(), Date.now()];
  await until(() => Date.now() > killedAt + 1000, 'the next run to be due');
  const second = lab.run('--screener_cron_schedule=0 0 1 1 *', 'supervisor', 'run');
  await until(() => runs() === before + 1);
  signal(second.child.pid, 'SIGTERM');
  expect((await second).status).toBe(0);
  expect((await lab.run('--screener_cron_schedule=often', 'supervisor', 'run')).status).toBe(2);
});

test.concurrent('doctor passes a sound logdir, and says how to mend what is not', async () => {
  const lab = screenerLab();
  await lab.ok('start', 'a', 'sleep 600');
  const findings = await lab.json('doctor', '--sessions=1');
  for (const subject of ['terminals (PTYs)', 'processes', 'tools', 'database', 'supervisor', 'holders']) {
    expect(findings).toContainEqual(expect.objectContaining({ subject, level: 'ok' }));
  }
  const tooMany = await lab.run('doctor', '--sessions=5000000');
  expect(tooMany).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/failure terminals.*\n.*To mend it: sysctl kernel.pty.max=/),
  });

  const broken = screenerLab();
  broken.write('logs/.screener/screener.db', 'no database'.repeat(100));
  expect(await broken.run('doctor')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/failure database.*\n.*\.recover/),
  });
});
