import { existsSync, mkdirSync, readFileSync, symlinkSync, utimesSync } from 'node:fs';
import { exec, screenerBin } from '../../support/commands';
import { screenerLab, untilFile } from '../../support/screener';

const launches = ({ stdout }) => Number(/^TOTAL_LAUNCHES: (\d+)\n$/m.exec(stdout)?.[1]);
const lines = (path) => readFileSync(path, 'utf8').trim().split('\n');

test.concurrent('starts the selected rows, and then skips each id with its state, also after a purge', async () => {
  const lab = screenerLab();
  const rows = ['ok;a;Shop;rbd;echo "$engine" --screener', 'bad;a;;;false', `slow;a;;;"${untilFile('never')}"`];
  lab.write('jobs.csv', ['resource;net;title;engine;command', ...rows, 'other;b;;;true'].join('\n'));
  const first = await lab.ok('run', 'jobs.csv', '--net==a');
  expect(first.stdout).toMatch(/^STARTING ok: echo "\$engine"\n.*\nTOTAL_LAUNCHES: 3\n$/s);
  expect(first.stderr).toContain('1 dropped by --net==a');

  await lab.run('wait', 'ok', 'bad');
  expect(await lab.session('ok')).toMatchObject({ state: 'done', title: 'Shop' });
  expect(lab.log('done', 'ok')).toContain('\nrbd\n');
  utimesSync(`${lab.logdir}/done/ok.log`, 0, 0);
  await lab.ok('purge', '--screener-log-purge-archive=0');
  expect(existsSync(`${lab.logdir}/done/ok.log`)).toBe(false);

  const second = await lab.ok('run', 'jobs.csv', '--net==a');
  expect(second.stdout).toBe('TOTAL_LAUNCHES: 0\n');
  expect(second.stderr).toContain('SKIPPING ok: done\nSKIPPING bad: failed\nSKIPPING slow: running\n');
});

test.concurrent('calls at the same moment start no id twice, and keep to --max-per together', async () => {
  const lab = screenerLab();
  const ids = Array.from({ length: 8 }, (_, index) => `j${index}`);
  lab.write('jobs.csv', `resource;net\n${ids.map((id, index) => `${id};n${index % 2}`).join('\n')}`);
  const command = `--command=echo {resource} >> ran; ${untilFile('go')}`;
  const race = async () => {
    const calls = [1, 2, 3].map(() => lab.ok('run', 'jobs.csv', command, '--max-per=2', '--net=~.'));
    return (await Promise.all(calls)).map(launches).reduce((a, b) => a + b);
  };
  expect(await race()).toBe(4);
  lab.write('go', '');
  await lab.ok('wait');
  expect(await race()).toBe(4);
  await lab.ok('wait');
  expect(lines(lab.path('ran')).sort()).toEqual(ids);
});

test.concurrent('a dry run reads stdin, takes variables among the conditions, and changes nothing', async () => {
  const lab = screenerLab();
  lab.write('confs/screener-site.conf', 'csv_id_fields=volume\n');
  symlinkSync(screenerBin, lab.path('screener.sh'));
  const args = [lab.path('screener.sh'), 'run', '-', '--Net!=b', '--dry-run', '--max=1', '--json'];
  const input = 'Volume,Net,Command\n1,b,x\n007,a,echo hi\n3,a,x\n';
  const { stdout, status } = await exec(process.execPath, args, { cwd: lab.home, env: lab.env, input });
  expect([status, JSON.parse(stdout)]).toEqual([
    0,
    [{ id: '007', command: 'echo hi', columns: { volume: '007', net: 'a', command: 'echo hi' } }],
  ]);
  expect(existsSync(lab.logdir)).toBe(false);
});

test.concurrent.each([
  ['a;touch ran\nb;cd /; ls', [], 'jobs.csv, line 3: the row has 3 cells'],
  ['a;touch ran', ['--resuorce==a'], 'jobs.csv has no column "resuorce". Did you mean "resource"?'],
  ['a;touch ran', ['--logdir=/proc/logs'], 'The logdir /proc/logs cannot be written'],
  ['a;touch ran', ['--resource=a'], 'A condition on a column is written --name==text.'],
])('refuses %j with %j in one line, and starts nothing', async (rows, conditions, message) => {
  const lab = screenerLab();
  lab.write('jobs.csv', `resource;command\n${rows}\n`);
  const { status, stdout, stderr } = await lab.run('run', 'jobs.csv', ...conditions);
  expect([status, stdout, stderr.split('\n')]).toEqual([2, '', [expect.stringContaining(message), '']]);
  expect(existsSync(lab.logdir)).toBe(false);
});

test.concurrent('a list of resources, sources and targets is checked and migrated by football', async () => {
  const lab = screenerLab();
  lab.write('old data/file', 'content');
  mkdirSync(lab.path('new'));
  lab.write(
    'jobs.csv',
    `resource;source;target;start_cmd;cleanup
pool/shop;${lab.path('old data')};${lab.path('new/shop')};touch started;1
gone;${lab.path('missing')};${lab.path('new/gone')};;`,
  );
  const check = await lab.run('run', 'jobs.csv', '--check', '--json');
  expect([check.status, JSON.parse(check.stdout).map(({ result }) => result)]).toEqual([1, ['ready', 'failed']]);
  expect(existsSync(lab.path('new/shop'))).toBe(false);

  const { stderr } = await lab.ok('run', 'jobs.csv', '--resource==pool/shop');
  expect(stderr).toContain('Columns that set football variables: start_cmd.');
  expect(await lab.ended('pool%2Fshop')).toMatchObject({ state: 'done' });
  expect(lines(lab.path('new/shop/file'))).toEqual(['content']);
  expect([existsSync(lab.path('started')), existsSync(lab.path('old data/file'))]).toEqual([true, true]);
});
