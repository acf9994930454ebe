import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Database } from '../../src/store/database';
import { exec, root } from '../support/commands';
import { gate, isRunning, processesOf, pullThePlug, screenerLab, signal, untilFile } from '../support/screener';
import { until } from '../support/until';

const numbers = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => `${from + index}\n`).join('');
const output = (log) => log.replace(/^.*\n.*\n/, '').replace(/SCREENER_END .*\nSTATUS=\d+\n$/, '');
const commandLine = (pid) => (isRunning(pid) ? readFileSync(`/proc/${pid}/cmdline`, 'utf8') : '');
const ours = (lab, part) => processesOf(lab.home).filter((pid) => commandLine(pid).includes(part));

/** Kills the guard, the supervisor and with `holders` the holders, so that nothing starts them again. */
async function takeDown(lab, holders) {
  const pids = [...ours(lab, 'supervisor/main.js'), ...(holders ? ours(lab, 'holder/main.js') : [])];
  for (const name of ['SIGSTOP', 'SIGKILL']) for (const pid of pids) signal(pid, name);
  await until(() => !pids.some(isRunning));
}

function changeDatabase(lab, sql) {
  const db = new Database(`${lab.logdir}/.screener/screener.db`);
  db.run(sql);
  db.close();
}

test.concurrent.each([['supervisor'], ['holder'], ['supervisor', 'holder']].map((victims) => [victims]))(
  'after kill -9 of the %j the log goes on and the job ends in its place, with no command run',
  async (victims) => {
    const lab = screenerLab();
    await lab.ok('start', 'a', `seq 1 5; ${untilFile(lab.path('go'))}; seq 6 50000; exit 198`);
    await until(() => lab.log('running', 'a').endsWith('\n5\n'));
    const { pid, holders } = await lab.json('supervisor', 'status');
    for (const victim of victims) signal(victim === 'holder' ? holders[0] : pid);
    lab.write('go', '');
    await until(() => existsSync(`${lab.logdir}/serious/a.log`));
    expect(output(lab.log('serious', 'a'))).toBe(numbers(1, 50000));
    await until(() => processesOf(lab.home).length === 0, 'every process to leave');
  },
);

test.concurrent.each([false, true])(
  'what happens while we are down is on record afterwards (holder down too: %s)',
  async (holders) => {
    const lab = screenerLab();
    const jobs = { fine: 'seq 1 300', down: 'echo SCREENER_CRITICAL=1; exit 7', held: gate() };
    for (const [id, command] of Object.entries(jobs))
      await lab.ok('start', id, `${untilFile(lab.path('go'))}; ${command}`);
    const pids = (await lab.json('list')).map(({ pid }) => pid);
    await takeDown(lab, holders);
    lab.write('go', '');
    await until(() => !isRunning(pids[0]) && !isRunning(pids[1]) && existsSync(`${lab.logdir}/running/held.waiting`));

    expect(await lab.ended('down')).toMatchObject({ state: 'critical', exitCode: 7 });
    expect(await lab.ended('fine')).toMatchObject({ state: 'done' });
    expect(output(lab.log('done', 'fine'))).toBe(numbers(1, 300));
    expect(await lab.session('held')).toMatchObject({ state: 'waiting', pid: pids[2], attempt: 1 });
    await lab.ok('kill', 'held');
    await until(() => processesOf(lab.home).length === 0, 'every process to leave');
  },
);

test.concurrent('a job whose keeper is killed is lost, and nothing of it runs on beside its restart', async () => {
  const lab = screenerLab();
  await lab.ok('start', 'a', "trap '' HUP; echo ready; exec sleep 600");
  await until(() => lab.log('running', 'a').endsWith('ready\n'));
  const { pid } = await lab.session('a');
  for (const keeper of ours(lab, 'keeper')) signal(keeper);
  expect(await lab.ended('a')).toMatchObject({ state: 'failed', cause: 'lost', exitCode: null });
  expect(isRunning(pid)).toBe(false);
});

test.concurrent.each(['the same boot', 'a new boot'])(
  'when everything is gone, sessions are lost and reused pids are left alone (%s)',
  async (boot) => {
    const lab = screenerLab();
    await lab.ok('start', 'calm', 'sleep 600');
    await lab.ok('start', 'down', 'echo SCREENER_CRITICAL=1; sleep 600');
    await lab.ok('start', 'held', gate());
    await lab.reaches('held', 'waiting');
    await pullThePlug(lab.home);

    // Another process now has the pid of every keeper, job and supervisor; after a reboot even its start time.
    const heir = exec('setsid', ['sleep', '600']);
    const { pid } = heir.child;
    const started = boot === 'a new boot' ? readFileSync(`/proc/${pid}/stat`, 'utf8').split(' ')[21] : 1;
    const spool = `${lab.logdir}/.screener/spool`;
    for (const name of readdirSync(spool).filter((each) => each.endsWith('.run'))) {
      writeFileSync(
        `${spool}/${name}`,
        readFileSync(`${spool}/${name}`, 'utf8').replace(/started \d+ \d+ \d+/, `started ${pid} ${started} ${pid}`),
      );
    }
    changeDatabase(lab, `UPDATE processes SET pid = ${pid}, started = ${started} WHERE role = 'supervisor'`);
    if (boot === 'a new boot')
      for (const table of ['attempts', 'processes']) changeDatabase(lab, `UPDATE ${table} SET boot = 'earlier'`);

    try {
      await lab.run('wait');
      const states = (await lab.json('list')).map(({ id, state, cause }) => `${id} ${state} ${cause}`);
      expect(states.sort()).toEqual(['calm failed lost', 'down critical lost', 'held failed lost']);
      expect(readdirSync(`${lab.logdir}/running`)).toEqual([]);
      expect(readFileSync(`/proc/${pid}/stat`, 'utf8')).toMatch(/\) S /);
    } finally {
      heir.child.kill();
    }
  },
);

test.concurrent('jobs, logs and statuses pass through an upgrade of the package', async () => {
  const lab = screenerLab();
  const folder = lab.path('install');
  const install = () => {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder);
    for (const part of ['package.json', 'dist/src', 'dist/plugins'].filter((each) => existsSync(join(root, each)))) {
      cpSync(join(root, part), join(folder, part), { recursive: true, filter: (path) => !path.endsWith('.d.ts') });
    }
    symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'));
  };
  const screener = (...words) =>
    exec(process.execPath, [`${folder}/dist/src/cli/screener.js`, ...words], { env: lab.env, cwd: lab.home });
  install();
  await screener('start', 'old', `seq 1 3; ${gate()}; seq 4 6; exit 191`);
  const before = await lab.json('supervisor', 'status');
  install();
  await until(
    async () => ![null, before.pid].includes((await lab.json('supervisor', 'status')).pid),
    'a new supervisor',
  );

  await screener('start', 'new', 'sleep 600');
  expect((await lab.json('supervisor', 'status')).holders).toEqual([before.holders[0], expect.any(Number)]);
  await screener('continue', 'old');
  expect(await lab.ended('old')).toMatchObject({ state: 'illegal', attempt: 1 });
  expect(output(lab.log('illegal', 'old'))).toBe(numbers(1, 6));
  await until(() => !isRunning(before.holders[0]), 'the old holder to leave');
});

test.concurrent('a stopped supervisor or holder, a removed socket and a removed log hold nothing up for long', async () => {
  const lab = screenerLab({ logdirName: `${'a long name '.repeat(15)}/${'ü'.repeat(100)}` });
  await lab.ok('start', 'a', `${gate()}; seq 1 50000`);
  await lab.reaches('a', 'waiting');
  const { pid, holders } = await lab.json('supervisor', 'status');
  signal(pid, 'SIGSTOP');
  await until(() => /\) T /.test(readFileSync(`/proc/${pid}/stat`, 'utf8')));
  expect((await lab.ok('start', 'b', 'true')).stderr).toContain(`The supervisor (pid ${pid}) was stopped`);

  const socket = `${lab.logdir}/.screener/holder-${holders[0]}.sock`;
  rmSync(socket);
  await until(() => existsSync(socket));
  expect((await lab.json('doctor', '--sessions=1')).filter(({ level }) => level === 'failure')).toEqual([]);

  rmSync(`${lab.logdir}/running/a.log`);
  signal(holders[0], 'SIGSTOP');
  await lab.ok('continue', 'a');
  await lab.ok('wait', 'a');
  expect(lab.log('done', 'a')).toContain(numbers(1, 50000));
});

test.concurrent('a database of a newer version is refused untouched', async () => {
  const lab = screenerLab();
  await lab.ok('start', 'a', 'true');
  await lab.ok('wait');
  await pullThePlug(lab.home);
  changeDatabase(lab, 'PRAGMA user_version = 999');
  const before = readFileSync(`${lab.logdir}/.screener/screener.db`);
  for (const words of [['list'], ['start', 'b', 'true'], ['cron']]) {
    expect(await lab.run(...words)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('written by a newer screener'),
    });
  }
  expect(readFileSync(`${lab.logdir}/.screener/screener.db`).equals(before)).toBe(true);
});

test.concurrent('the database may live elsewhere, and every caller finds the same one', async () => {
  const lab = screenerLab();
  await lab.ok(`--screener_state_dir=${lab.path('state')}`, 'start', 'a', gate());
  expect(existsSync(lab.path('state/screener.db'))).toBe(true);
  expect((await lab.run('start', 'a', 'true')).status).toBe(1);
  expect((await lab.run(`--screener_state_dir=${lab.path('other')}`, 'start', 'a', 'true')).stderr).toContain(
    'already keeps its state in',
  );
  expect(
    (await lab.run(`--screener_state_dir=${lab.path('state')}`, '--logdir=second', 'start', 'a', 'true')).stderr,
  ).toContain('is not empty');
});

test.concurrent("another machine that shares the logdir neither starts jobs nor calls this one's lost", async () => {
  const lab = screenerLab();
  await lab.ok('start', 'a', gate());
  await lab.reaches('a', 'waiting');
  await lab.ok('supervisor', 'stop');
  changeDatabase(lab, "UPDATE meta SET value = 'elsewhere' WHERE name IN ('host', 'boot')");
  await lab.ok('cron');
  expect((await lab.session('a')).state).toBe('waiting');
  expect((await lab.run('start', 'b', 'true')).stderr).toContain('are on the machine "elsewhere"');
  expect((await lab.json('supervisor', 'status')).pid).toBe(null);
});

test.concurrent('our processes leave when the logdir is removed', async () => {
  const lab = screenerLab();
  await lab.ok('start', 'a', untilFile(lab.path('go')));
  rmSync(lab.logdir, { recursive: true, maxRetries: 5 });
  lab.write('go', '');
  await until(() => processesOf(lab.home).length === 0, 'every process to leave');
  expect(existsSync(`${lab.logdir}/.screener`)).toBe(false);
});
