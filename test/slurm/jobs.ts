import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { exec } from '../support/commands';
import { gate, processesOf } from '../support/screener';
import { startSlurm } from '../support/slurm';
import { openTerminal } from '../support/tmux';
import { until } from '../support/until';

/** What works on Slurm as it does locally, and what is refused. `shared` gives the cluster once it is up. */
export function testJobs(shared) {
  let slurm;
  beforeAll(() => {
    slurm = shared();
  });

  test('a list of gated migrations completes, with one attach and one kill', async () => {
    const lab = slurm.lab();
    const names = ['web', 'mail', 'db'];
    for (const name of names) lab.write(`old/${name}/file`, name);
    lab.write('new/.keep', '');
    lab.write('.mars/confs/football-test.conf', 'enable_migrate_waiting=1\nstop_cmd=true\nstart_cmd=true\n');
    const rows = names.map((name) => `${name};old/${name};new/${name};${name === 'db' ? '2;short' : ';'}\n`);
    lab.write('plan.csv', `resource;source;target;Slurm CPUs;slurm_partition\n${rows.join('')}`);
    await lab.runWith({ env: { executor: 'slurm', slurm_memory: '300M' } }, '--slurm_time=20', 'run', 'plan.csv');
    for (const name of names) await lab.reaches(name, { state: 'waiting', location: 'node1' });
    expect((await lab.ok('list')).stdout).toMatch(/web: .*\(node1\).* waiting/);
    expect(await slurm.jobsOf('web')).toMatchObject([{ Partition: 'main', NumCPUs: '1', TimeLimit: '00:20:00' }]);

    const football = (...args) => exec(lab.path('bin/football'), args, { env: lab.env, cwd: lab.home });
    const second = await football('migrate', 'web', 'new/web', '--source=old/web');
    expect(second).toMatchObject({ status: 1, stderr: expect.stringContaining('Another football is working on web') });
    expect(JSON.parse((await football('status', 'web', '--json')).stdout).running).toBe(true);

    const terminal = await openTerminal({ env: lab.env, cwd: lab.home });
    terminal.enter('screener attach web');
    await terminal.sees('Waiting before the cut-over');
    terminal.press('Enter');
    expect((await lab.ended('web')).state).toBe('done');
    await terminal.sees(/prompt>\s*$/);
    expect(JSON.parse((await football('status', 'web', '--json')).stdout).running).toBe(false);

    expect((await lab.ok('kill', 'db')).stderr).toContain('db has ended: failed');
    expect(await lab.session('db')).toMatchObject({ cause: 'killed', exitCode: 190 });
    // From a shell that knows nothing of Slurm.
    await lab.ok('restart', 'db');
    await lab.reaches('db', { state: 'waiting', location: 'node1' });
    const asked = { Partition: 'short', NumCPUs: '2', MinMemoryNode: '300M', TimeLimit: '00:20:00' };
    expect(await slurm.jobsOf('db')).toMatchObject([asked, { ...asked, JobState: 'RUNNING' }]);
    await lab.ok('continue', 'mail', 'db');
    for (const name of names) {
      expect((await lab.ended(name)).state).toBe('done');
      expect(readFileSync(lab.path(`new/${name}/file`), 'utf8')).toBe(name);
    }
    await until(() => readdirSync(join(lab.logdir, '.slurm/v1')).length === 0);
  });

  test('the terminal on the node follows a resize, and Ctrl-C interrupts the job', async () => {
    const lab = slurm.lab();
    await lab.ok('--executor=slurm', 'start', 'keys', 'while :; do stty size; sleep 0.3; done');
    const terminal = await openTerminal({ env: lab.env, cwd: lab.home });
    terminal.enter('screener attach keys');
    await terminal.sees('24 80');
    terminal.resize(100, 30);
    await terminal.sees('30 100');
    terminal.press('C-c');
    expect(await lab.ended('keys')).toMatchObject({ state: 'interrupted', cause: 'Ctrl-C' });
  });

  test.concurrent('exit codes, markers and all output arrive, and a retry stays on Slurm', async () => {
    const lab = slurm.lab();
    const rows = [
      'long,seq 30000',
      'down,exit 199',
      'inside,echo SCREENER_CRITICAL=1; echo "FAILURE (status=3): no disk"; exit 3',
      'twice,echo $SLURMD_NODENAME >>tries; [ $(wc -l <tries) = 2 ]',
    ].map((row) => row.replace(/,(.*)/, (_, command) => `,"${command.replaceAll('"', '""')}"`));
    lab.write('jobs.csv', `screen_id,command\n${rows.join('\n')}\n`);
    await lab.ok('run', 'jobs.csv', '--executor=slurm', '--screen_id!=twice');
    await lab.ok('queue', 'jobs.csv', '--executor=slurm', '--retries=1', '--backoff=1s');
    expect((await lab.ended('long')).state).toBe('done');
    const numbers = Array.from({ length: 30000 }, (_, index) => index + 1).join('\n');
    expect(lab.log('done', 'long').includes(`\n${numbers}\n`)).toBe(true);
    expect(await lab.ended('down')).toMatchObject({ state: 'critical', exitCode: 199 });
    expect(await lab.ended('inside')).toMatchObject({ state: 'critical', exitCode: 3, cause: 'no disk' });
    await lab.reaches('twice', { state: 'done', attempt: 2 });
    expect(readFileSync(lab.path('tries'), 'utf8')).toBe('node1\nnode1\n');
  });

  test.concurrent('the environment reaches the node unseen, and an allocation of the caller does not', async () => {
    const lab = slurm.lab();
    const secret = 'open "sesame"\n$(false)';
    const env = { secret, SLURM_JOB_ID: '999', SLURM_NTASKS: '3', SQUEUE_PARTITION: 'short' };
    const command = `printf '%s|%s|%s|' "$secret" "$screen_id" "$(tty)" >>seen; ${gate()}`;
    await lab.runWith({ env }, '--executor=slurm', 'start', 'env', command);
    await lab.reaches('env', 'waiting');
    const texts = processesOf(lab.home).map((pid) => `/proc/${pid}/cmdline`);
    const shared = join(lab.logdir, '.slurm/v1');
    for (const file of [...texts, ...readdirSync(shared).map((name) => join(shared, name))]) {
      expect(await readFile(file, 'utf8').catch(() => '')).not.toContain('sesame');
    }
    await lab.ok('continue', 'env');
    expect((await lab.ended('env')).state).toBe('done');
    expect(readFileSync(lab.path('seen'), 'utf8').split('|')).toEqual([
      secret,
      'env',
      expect.stringMatching(/pts/),
      '',
    ]);
  });

  test.concurrent('pending jobs show their reason, outlast session_timeout, share a squeue and can be killed', async () => {
    const own = await startSlurm();
    const lab = own.lab({ env: { executor: 'slurm', session_timeout: '4' } });
    await own.run('scontrol', 'update', 'PartitionName=later', 'State=DOWN');
    const ids = ['a', 'b', 'c', 'd'];
    await lab.ok('--executor=local', 'start', 'here', 'true');
    await lab.ended('here');
    expect(own.calls().filter((call) => /^s(queue|run)/.test(call))).toEqual([]);

    await lab.ok('--slurm_cpus=64', '--session_timeout=0', 'start', 'wide', gate());
    await lab.reaches('wide', 'waiting');
    lab.write('jobs.csv', `screen_id,command\n${ids.map((id) => `${id},touch ran-${id}\n`).join('')}`);
    const began = Date.now();
    await lab.ok('run', 'jobs.csv');
    for (const id of ids) await lab.reaches(id, 'condition');
    expect((await lab.ok('list')).stdout).toMatch(/: '.' \[pending in Slurm as job \d+: (Resources|Priority|None)\]/);
    const listings = () => own.calls().filter((call) => call === 'squeue --me').length;
    const before = listings();
    await until(() => listings() >= before + 2);
    expect(listings()).toBeLessThanOrEqual(3 + (Date.now() - began) / 3000);

    await lab.ok('kill', 'a');
    expect(await own.jobsOf('a')).toMatchObject([{ JobState: 'CANCELLED' }]);
    await own.run('scancel', (await own.jobsOf('b'))[0].JobId);
    expect(await lab.ended('b')).toMatchObject({ state: 'failed', cause: expect.stringMatching(/was cancelled$/) });
    await lab.ok('continue', 'wide');
    for (const id of ['c', 'd']) expect(await lab.ended(id)).toMatchObject({ state: 'done', info: null });
    expect(ids.filter((id) => existsSync(lab.path(`ran-${id}`)))).toEqual(['c', 'd']);
  });

  test.concurrent('what Slurm would not take is refused before anything starts', async () => {
    const lab = slurm.lab({ env: { executor: 'slurm' } });
    lab.write('one.csv', 'screen_id,command\na,true\n');
    lab.write('cell.csv', 'screen_id,command,slurm_time\na,true,10\nb,true,1:30\n');
    lab.write('place.csv', 'screen_id,command,slurm_partition\na,true,\nb,true,nowhere\n');
    const cases = [
      [['--executor=pbs', 'run', 'one.csv'], 'executor must be local or slurm'],
      [['--slurm_memory=4 gigs', 'run', 'one.csv'], 'slurm_memory must be a size'],
      [['--slurm_memory=9G', 'queue', 'one.csv'], 'Slurm takes no job with slurm_memory=9G'],
      [['--slurm_partition=short', '--slurm_time=31', 'run', 'one.csv'], 'the partition short allows at most 30:00'],
      [['--slurm_partition=nowhere', 'start', 'a', 'true'], /nowhere.*Nothing was started/],
      [['run', 'cell.csv'], /line 3.*slurm_time must be minutes/],
      [['queue', 'place.csv'], /line 3.*nowhere.*Nothing was queued/],
    ];
    for (const [args, message] of cases) {
      expect(await lab.run(...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
    }
    const bare = await lab.runWith({ env: { PATH: '/nowhere' } }, 'run', 'one.csv');
    expect(bare).toMatchObject({ status: 2, stderr: expect.stringContaining('srun is not on the PATH') });
    expect(existsSync(lab.logdir)).toBe(false);
  });

  test.concurrent('a job that cannot see the logdir or the journals refuses to start, and doctor says so', async () => {
    const lab = slurm.lab({ env: { executor: 'slurm' } });
    const failures = async (...options) => {
      const findings = JSON.parse((await lab.run(...options, 'doctor', '--json')).stdout);
      const ours = findings.filter(({ subject }) => /slurm|shared|nodes/.test(subject));
      expect(ours).toHaveLength(4);
      return ours.filter(({ level }) => level !== 'ok').map(({ detail }) => detail);
    };
    expect(await failures()).toEqual([]);

    const journals = join(slurm.unshared, 'journals');
    lab.write('confs/football-test.conf', `football_logdir=${journals}`);
    lab.write('old/file', 'data');
    lab.write('plan.csv', 'resource,source,target\nweb,old,new\n');
    await lab.ok('run', 'plan.csv');
    expect(await lab.ended('web')).toMatchObject({
      state: 'failed',
      cause: `the node node1 does not share ${journals}`,
    });

    const logdir = join(slurm.unshared, lab.home);
    await lab.ok(`--logdir=${logdir}`, 'start', 'blind', 'touch new');
    await lab.run(`--logdir=${logdir}`, 'wait', 'blind');
    expect(await lab.json(`--logdir=${logdir}`, 'status', 'blind')).toMatchObject([
      { state: 'failed', cause: `the node node1 does not share ${logdir}` },
    ]);
    expect(existsSync(lab.path('new'))).toBe(false);
    expect(await failures(`--logdir=${logdir}`)).toEqual(
      [logdir, journals].map((folder) => `the node node1 does not share ${folder}`),
    );
  });
}
