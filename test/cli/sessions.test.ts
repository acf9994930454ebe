import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { gate, isRunning, processesOf, screenerLab, untilFile } from '../support/screener';
import { until } from '../support/until';

const lab = screenerLab();

test('each exit code gives its state, and the log lies there, whole', async () => {
  const states = {
    0: 'done',
    199: 'critical',
    198: 'serious',
    190: 'interrupted',
    191: 'illegal',
    195: 'timeouted',
    7: 'failed',
  };
  const rows = Object.keys(states).map((code) => `code${code};echo STATUS=0 && printf last && exit ${code}`);
  await lab.ok('run', lab.write('codes.csv', `screen_id;command\n${rows.join('\n')}\n`));
  expect((await lab.run('wait', ...Object.keys(states).map((code) => `code${code}`))).status).toBe(1);
  const sessions = await lab.json('list');
  for (const [code, state] of Object.entries(states)) {
    const id = `code${code}`;
    const log = `${lab.logdir}/${state}/${id}.log`;
    expect(sessions.find((each) => each.id === id)).toMatchObject({
      state,
      exitCode: Number(code),
      pid: null,
      attempt: 1,
      log,
    });
    expect(lab.log(state, id)).toMatch(
      new RegExp(
        `^SCREENER_TITLE=${id}\nSCREENER_START \\d+ .+ ${id} title=${id} cmd=echo .+\nSTATUS=0\nlast\nSCREENER_END \\d+ .+\nSTATUS=${code}\n$`,
      ),
    );
  }
  expect((await lab.ok('list-illegal')).stdout).toMatch(/^ {2}\d{4}-\d\d-\d\d \d\d:\d\d code191: 'code191' illegal\n$/);
  expect((await lab.ok('--date_format=%s', 'list')).stdout).toMatch(
    /^List of critical:\n {2}\d+ code199: 'code199' critical\nList of serious:\n/,
  );
});

test.concurrent.each([
  ['pipefail', [], 'false | cat', { state: 'failed', exitCode: 1, cause: null }],
  ['cause', [], 'echo "FAILURE (status=4): no route"; exit 4', { state: 'failed', cause: 'no route' }],
  ['down', [], 'printf SCREENER_CRITICAL=1; exit 1', { state: 'critical', inCriticalSection: true }],
  ['back', [], 'echo SCREENER_CRITICAL=1; exit 198', { state: 'serious', inCriticalSection: false }],
  ['left', [], 'echo SCREENER_CRITICAL=1; echo SCREENER_CRITICAL=0; exit 1', { state: 'failed' }],
  ['own-code', ['--critical_status=9'], 'exit 9', { state: 'critical' }],
  ['silent', ['--session_timeout=1'], 'sleep 600', { state: 'timeouted', cause: 'silent for 1 s' }],
  ['silent-down', ['--session_timeout=1'], 'echo SCREENER_CRITICAL=1; sleep 600', { state: 'critical' }],
  ['child', [], 'nohup sleep 600 >/dev/tty & exit 0', { state: 'done' }],
])('%s: %j %s', async (id, options, command, expected) => {
  await lab.ok(...options, 'start', id, command);
  expect(await lab.ended(id)).toMatchObject(expected);
});

test('words are joined for bash, or kept exact after --', async () => {
  await lab.ok('start', 'joined', 'echo', 'a  b', '|', 'tr', 'a', 'x');
  await lab.ok('start', 'exact', '--', 'printf', '[%s]\\n', 'a  b', '$HOME;', "it's", '--json');
  await lab.ok('wait', 'joined', 'exact');
  expect(lab.log('done', 'joined')).toContain('\nx b\n');
  expect(lab.log('done', 'exact')).toContain("\n[a  b]\n[$HOME;]\n[it's]\n[--json]\n");
});

test('markers show in the list line', async () => {
  const lines = [
    'SCREENER_TITLE=Move it',
    '== PHASE copy',
    'SCREENER_LOCATION=rack 4',
    'SCREENER_INFO=42%',
    'SCREENER_CRITICAL=1',
  ];
  await lab.ok(
    '--title=first',
    'start',
    'shown',
    `printf '%s\\n' '${lines.join("' '")}'; ${untilFile(lab.path('go'))}; echo SCREENER_INFO=; echo 'FAILURE (status=1): torn'; false`,
  );
  await lab.reaches('shown', { inCriticalSection: true });
  expect((await lab.ok('status', 'shown')).stdout).toBe(
    "  shown: 'Move it copy' (rack 4) [42%] running in-critical-section\n",
  );
  lab.write('go', '');
  await lab.ended('shown');
  expect((await lab.ok('status', '^sho[[:alpha:]]n')).stdout).toBe(
    "  shown: 'Move it copy' (rack 4) critical in-critical-section <torn>\n",
  );
});

test('restart repeats command, title, directory and options in the new environment, and keeps all output', async () => {
  mkdirSync(lab.path('dir'));
  const first = { cwd: lab.path('dir'), env: { TRY: 'one', enable_migrate_waiting: '1' } };
  await lab.runWith(
    first,
    '--title=T',
    '--serious_status=5',
    'start',
    'again',
    'echo "$TRY in $PWD gate $enable_migrate_waiting"; exit ${CODE:-5}',
  );
  expect((await lab.ended('again')).state).toBe('serious');
  await lab.runWith({ env: { TRY: 'two' } }, 'restart', 'again');
  expect(await lab.ended('again')).toMatchObject({ state: 'serious', attempt: 2 });
  await lab.runWith({ env: { CODE: '0' } }, 'restart', 'again');
  expect(await lab.ended('again')).toMatchObject({ state: 'done', attempt: 3, title: 'T' });

  const { stdout } = await lab.ok('show', 'again');
  expect(stdout).toBe(lab.log('done', 'again'));
  expect(stdout.match(/^.* in \/.*$/gm)).toEqual(
    ['one', 'two', ''].map((name) => `${name} in ${lab.path('dir')} gate 1`),
  );
  expect(existsSync(`${lab.logdir}/serious/again.log`)).toBe(false);
  expect((await lab.run('restart', 'again')).status).toBe(1);
  const history = await lab.json('history', 'again');
  expect(history.map(({ attempt, state }) => `${attempt} ${state}`).join()).toBe(
    '1 queued,1 running,1 serious,2 queued,2 running,2 serious,3 queued,3 running,3 done',
  );
});

test('kill leaves no descendant, however it hides, and a killed job is never done', async () => {
  const pids = lab.path('pids');
  const note = `echo $$ >> ${pids}; exec sleep 600`;
  const script = `
    (trap '' TERM HUP; exec sh -c '${note}') &
    setsid sh -c '${note}' &
    (setsid sh -c '${note}' >/dev/null 2>&1 &)
    (env -i setsid sh -c '${note}' &)
    env -i setsid sh -c '${note}' >/dev/null 2>&1 &
    trap 'exit 0' TERM; wait`;
  await lab.ok('--kill_grace=0.5', 'start', 'tree', script);
  await lab.ok('start', 'bystander', 'sleep 600');
  const children = await until(() =>
    readFileSync(pids, 'utf8')
      .match(/^(\d+\n){5}$/)?.[0]
      .trim()
      .split('\n'),
  );
  await lab.ok('kill', 'tree');
  expect(children.filter(isRunning)).toEqual([]);
  expect(await lab.session('tree')).toMatchObject({ state: 'failed', cause: 'killed' });
  expect(lab.log('failed', 'tree')).toMatch(/STATUS=1\n$/);
  expect(isRunning((await lab.session('bystander')).pid)).toBe(true);
  expect((await lab.run('kill', 'tree')).status).toBe(1);
  await lab.ok('kill', 'bystander');
});

test('a job that is killed in its critical section gets the time to roll back', async () => {
  await lab.ok(
    '--kill_grace=0',
    'start',
    'rollback',
    "trap 'sleep 1; exit 198' TERM; echo SCREENER_CRITICAL=1; sleep 600 & wait",
  );
  await lab.reaches('rollback', { inCriticalSection: true });
  await lab.ok('kill', 'rollback');
  expect((await lab.session('rollback')).state).toBe('serious');
});

test('follow prints the log as it grows, and wait gives up at its timeout', async () => {
  await lab.ok('start', 'followed', `echo early; ${gate()}; echo late`);
  const follow = lab.run('follow', 'followed');
  await until(() => follow.output().includes('\nearly\n'));
  await lab.reaches('followed', 'waiting');
  expect(await lab.run('wait', 'followed', '--timeout=0.1')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('had not ended'),
  });
  await lab.ok('continue', 'followed');
  expect((await follow).stdout).toBe(lab.log('done', 'followed'));
  expect((await lab.ok('--less_cmd=tail -n 1', 'less', 'followed')).stdout).toBe('STATUS=0\n');
});

test.each([
  [['lsit'], 2, 'There is no verb "lsit". Did you mean "list"?'],
  [['show', 'code19'], 1, 'There is no session "code19".'],
  [['status', 'a('], 2, 'regex'],
  [['start', '../up', 'true'], 2, 'The id "../up" holds a "/"'],
  [['start', 'x', '--title=y', 'true'], 2, 'Options go before the id'],
  [['--logdir=/dev/null/logs', 'start', 'x', 'true'], 2, 'The logdir /dev/null/logs cannot be written'],
  [['--session_timeout=soon', 'start', 'x', 'true'], 2, 'session_timeout must be a number'],
  [['wait', '--timeout=soon'], 2, '--timeout must be a number'],
  [['attach', 'code0'], 1, '"code0" is done and has no terminal'],
  [['supervisor', 'stp'], 2, 'Did you mean "stop"?'],
])('%j is refused in one line', async (words, status, message) => {
  const result = await lab.run(...words);
  expect(result).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
  expect(result.stderr).toMatch(/^screener: .*\n$/);
  expect(existsSync(`${lab.logdir}/done/x.log`)).toBe(false);
});

test('looking makes no logdir, and all our processes leave when nothing is live', async () => {
  const fresh = screenerLab();
  expect(await fresh.json('list')).toEqual([]);
  expect(await fresh.json('supervisor', 'status')).toEqual({ pid: null, holders: [] });
  await fresh.ok('--dry-run', 'start', 'a', 'true');
  await fresh.ok('cron');
  expect(existsSync(fresh.logdir)).toBe(false);
  await fresh.ok('start', 'a', 'true');
  await until(() => processesOf(fresh.home).length === 0, 'the supervisor and the holder to leave');
  expect(readdirSync(`${fresh.logdir}/.screener/spool`)).toEqual([]);
  expect((await fresh.session('a')).state).toBe('done');
});
