import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { describeWith, exec } from '../support/commands';
import { processesOf, screenerLab, untilFile } from '../support/screener';
import { until } from '../support/until';

const rows = (count, command) =>
  `screen_id;command\n${Array.from({ length: count }, (_, n) => `j${n};"${command.replaceAll('"', '""')}"\n`).join('')}`;

/** A lab with mounts of its own, which go when its last process does. `inside` runs bash there. */
async function labWithMounts(mounts) {
  const lab = screenerLab();
  mkdirSync(lab.logdir);
  const anchor = exec('unshare', ['-m', 'bash', '-ec', `${mounts}; echo ready; exec sleep 600`], { env: lab.env });
  await until(() => anchor.output().includes('ready'), anchor.output);
  const inside = (script) =>
    exec('nsenter', ['-m', '-t', `${anchor.child.pid}`, 'bash', '-c', `cd; ${script}`], { env: lab.env });
  return { lab, inside, list: async () => JSON.parse((await inside('screener list --json')).stdout) };
}

describeWith(
  'root',
  'unshare',
  'nsenter',
)('at a limit', () => {
  test.concurrent('a full disk holds jobs up, loses no line and no status, and work goes on once there is room', async () => {
    const { lab, inside, list } = await labWithMounts('mount -t tmpfs -o size=4m tmpfs "$screener_logdir"');
    await inside(`screener start loud "${untilFile(lab.path('go'))}; seq 1 100000"`);
    await inside(`screener start brief "${untilFile(lab.path('go'))}; touch ended; exit 191"`);
    await inside('cat /dev/zero > logs/filler; touch go');
    await until(() => existsSync(lab.path('ended')));

    const refused = await inside('screener start late true');
    expect(refused).toMatchObject({ status: 1, stderr: expect.stringMatching(/disk is full|space/) });
    expect(refused.stderr).not.toMatch(/\n\s+at /);
    expect((await inside('screener doctor')).stdout).toMatch(/failure disk: 0 MiB/);
    expect((await list()).find(({ id }) => id === 'loud').state).toBe('running');

    await inside('rm logs/filler; screener wait --timeout=60');
    expect((await list()).map(({ id, state }) => `${id} ${state}`).sort()).toEqual(['brief illegal', 'loud done']);
    expect((await inside('grep -v -e ^SCREENER -e ^STATUS logs/done/loud.log | cmp - <(seq 1 100000)')).status).toBe(0);
  });

  test.concurrent('without PTYs sessions stay queued, the message names the limit, and they start as others end', async () => {
    const { lab, inside, list } = await labWithMounts(
      'mount -t devpts -o newinstance,max=3,ptmxmode=666 devpts /dev/pts; mount --bind /dev/pts/ptmx /dev/ptmx',
    );
    lab.write('jobs.csv', rows(7, `echo $screen_id >> ran; ${untilFile(lab.path('go'))}`));
    expect(await inside('screener run jobs.csv')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/4 sessions cannot start yet.*kernel\.pty\.max/),
    });
    expect((await list()).filter(({ state }) => state === 'queued')).toHaveLength(4);
    await inside('screener kill j6');
    expect((await inside('touch go; screener wait j{0..5} --timeout=60')).status).toBe(0);
    expect(readFileSync(lab.path('ran'), 'utf8').split('\n').sort()).toEqual(['', 'j0', 'j1', 'j2', 'j3', 'j4', 'j5']);
  });

  test.concurrent('another user reads no environment and reaches no terminal', async () => {
    const lab = screenerLab();
    chmodSync(lab.home, 0o755);
    await exec('bash', ['-c', "umask 0; TOKEN=sesame-$((4700 + 11)) screener start a 'exec sleep 600'"], {
      env: lab.env,
      cwd: lab.home,
    });
    const { pid } = await lab.session('a');
    const stranger = (script) =>
      exec('bash', ['-c', script], { uid: 65534, gid: 5, cwd: '/', env: { PATH: '/usr/bin:/bin' } });
    expect((await stranger(`cat '${lab.logdir}/running/a.log'`)).status).toBe(0);
    const files = processesOf(lab.home).flatMap((each) => [`/proc/${each}/cmdline`, `/proc/${each}/environ`]);
    expect((await stranger(`grep -rsla sesame-47'11' '${lab.home}' ${files.join(' ')}`)).stdout).toBe('');
    const socket = readdirSync(`${lab.logdir}/.screener`).find((name) => name.endsWith('.sock'));
    expect((await stranger(`stat '${lab.logdir}/.screener/${socket}'`)).stderr).toContain('Permission denied');
    expect((await stranger(`echo hello > ${readlinkSync(`/proc/${pid}/fd/0`)}`)).stderr).toContain('Permission denied');
  });
});

test.concurrent('with few file handles sessions spread over holders; with none the message names the limit', async () => {
  const lab = screenerLab();
  lab.write('jobs.csv', rows(50, 'exec sleep 600'));
  const limited = (files, command) =>
    exec('bash', ['-c', `ulimit -n ${files}; ${command}`], { env: lab.env, cwd: lab.home });
  expect((await limited(120, 'screener run jobs.csv')).status).toBe(0);
  expect(await lab.json('list-running')).toHaveLength(50);
  expect((await lab.json('supervisor', 'status')).holders).toHaveLength(3);

  const { pid } = await lab.json('supervisor', 'status');
  await exec('prlimit', ['--pid', `${pid}`, '--nofile=3:']);
  expect(await lab.run('start', 'late', 'true')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('ulimit -n'),
  });
  await exec('prlimit', ['--pid', `${pid}`, '--nofile=120:']);
  await lab.ok('wait', 'late');
  expect(await lab.json('list-running')).toHaveLength(50);
  await lab.close();
});
