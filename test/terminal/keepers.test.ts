import { mkdirSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { exec } from '../support/commands';
import { processesOf, screenerLab, signal, untilFile } from '../support/screener';
import { until } from '../support/until';

describe.each(['perl', 'bash'])('the keeper in %s', (kind) => {
  const lab = screenerLab();
  if (kind === 'bash') lab.write('bin/perl', '#!/bin/sh\nexit 127\n', { mode: 0o755 });
  const spool = `${lab.logdir}/.screener/spool`;

  test('a job has its own terminal and nothing else open, and the environment and directory of its own caller', async () => {
    await lab.runWith({ env: { ONLY_FIRST: '1' } }, 'start', 'first', 'exec sleep 600');
    mkdirSync(lab.path("it's here"));
    const odd = {
      VALUE: "two\nlines '$(x)' ü",
      'odd.name': 'kept',
      UID: '77',
      status: 'mine',
      'BASH_FUNC_f%%': '() { echo f; }',
    };
    await exec(
      'bash',
      [
        '-c',
        'umask 027; exec 77</dev/null; exec env "${@:2}" screener start second "$1"',
        '',
        'f; exec sleep 600',
        ...Object.entries(odd).map((pair) => pair.join('=')),
      ],
      {
        cwd: lab.path("it's here"),
        env: { ...lab.env, LC_ALL: 'C.UTF-8' },
      },
    );
    const { pid } = await lab.session('second');
    await until(() => readFileSync(`/proc/${pid}/comm`, 'utf8') === 'sleep\n');

    const files = await until(() => readdirSync(`/proc/${pid}/fd`).length === 3 && readdirSync(`/proc/${pid}/fd`));
    expect([...new Set(files.map((fd) => readlinkSync(`/proc/${pid}/fd/${fd}`)))]).toEqual([
      expect.stringMatching(/^\/dev\/pts\/\d+$/),
    ]);
    expect(readlinkSync(`/proc/${pid}/cwd`)).toBe(lab.path("it's here"));
    expect(readFileSync(`/proc/${pid}/status`, 'utf8')).toMatch(/Umask:\s0027[\s\S]*SigBlk:\s0+\nSigIgn:\s0+\n/);
    const env = Object.fromEntries(
      readFileSync(`/proc/${pid}/environ`, 'utf8')
        .split('\0')
        .map((entry) => entry.split(/=(.*)/s)),
    );
    expect(env).toMatchObject({ ...lab.env, VALUE: odd.VALUE, 'odd.name': 'kept', UID: '77', status: 'mine' });
    expect(env).toMatchObject({
      use_screener: '1',
      screener: '0',
      logdir: lab.logdir,
      user_name: 'operator',
      LC_ALL: 'C',
      screen_id: 'second',
    });
    expect(env.ONLY_FIRST).toBeUndefined();
    await until(() => lab.log('running', 'second').endsWith('\nf\n'));

    expect(await lab.run('start', 'first', 'true')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('"first" is running'),
    });
    await lab.ok('kill', 'first', 'second');
  });

  test.each([
    ['kill -KILL $$', { state: 'failed', exitCode: 137, cause: 'signal SIGKILL' }],
    ['kill -TERM 0', { state: 'failed', cause: 'signal SIGTERM' }],
    ['kill -INT 0; sleep 600', { state: 'interrupted', exitCode: 130, cause: 'Ctrl-C' }],
    ['trap "" USR1; kill -USR1 0; echo > /dev/tty; exit 255', { state: 'failed', exitCode: 255 }],
  ])('reports the end of: %s', async (command, expected) => {
    await lab.ok('start', 'end', command);
    expect(await lab.ended('end')).toMatchObject(expected);
  });

  test('keeps a shell open after a failure, and fails a job whose directory is gone', async () => {
    mkdirSync(lab.path('brief'));
    lab.write('.bashrc', 'echo "$screen_id" > ~/shell');
    await lab.runWith({ cwd: lab.path('brief') }, '--drop_shell', 'start', 'gone', 'exit 3');
    await until(() => readFileSync(lab.path('shell'), 'utf8') === 'gone\n');
    await lab.ok('kill', 'gone');
    await exec('rmdir', [lab.path('brief')]);
    await lab.ok('restart', 'gone');
    expect(await lab.ended('gone')).toMatchObject({
      exitCode: 1,
      cause: `cannot enter the directory ${lab.path('brief')}`,
    });
    await lab.ok('clear-failed', 'gone');
  });

  test('relays its terminal to a new holder, and leaves nothing behind', async () => {
    await lab.ok('start', 'relayed', `${untilFile(lab.path('go'))}; seq 1 30000`);
    const parent = readFileSync(`/proc/${(await lab.session('relayed')).pid}/stat`, 'utf8').split(' ')[3];
    expect(readlinkSync(`/proc/${parent}/exe`)).toContain(kind);
    signal((await lab.json('supervisor', 'status')).holders[0]);
    const reports = () => readdirSync(spool).filter((name) => name.endsWith('.run'));
    await until(() => reports().some((name) => readFileSync(`${spool}/${name}`, 'utf8').includes('relay')));
    // As a supervisor leaves it that dies while it asks for the relay once more.
    await lab.ok('supervisor', 'stop');
    signal(Number(parent), 'SIGSTOP');
    lab.write('go', '');
    await lab.ok('wait', 'relayed', '--timeout=60');
    expect(lab.log('done', 'relayed')).toContain(
      `\n${Array.from({ length: 30000 }, (_, n) => n + 1).join('\n')}\nSCREENER_END`,
    );
    await until(() => processesOf(lab.home).length === 0 && readdirSync(spool).length === 0, 'every process to leave');
  });
});
