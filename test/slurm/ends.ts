import { existsSync, readFileSync } from 'node:fs';
import { isRunning, processesOf, signal, untilFile } from '../support/screener';
import { startSlurm } from '../support/slurm';
import { until } from '../support/until';

/** It takes TERM for a normal end, after which srun exits 0. */
export const OBLIGING = "trap 'exit 0' TERM; echo PHASE ready; while :; do sleep 0.2; done";

/** The outer shell dies at TERM, and the inner one rolls back for as long as the test likes. */
const ROLLING_BACK = `bash -c "trap 'touch rolling; ${untilFile('finish').replaceAll("'", '')}; touch rolled; exit' TERM
  echo SCREENER_CRITICAL=1; echo PHASE ready; while :; do sleep 0.2; done"; touch went-on`;

export async function started(slurm, id, command, ...options) {
  const lab = slurm.lab();
  await lab.ok('--executor=slurm', ...options, 'start', id, command);
  const { pid } = await lab.reaches(id, { phase: 'ready' });
  return { lab, srun: pid, job: (await slurm.jobsOf(id))[0].JobId };
}

/** The session stays live, and cannot be restarted, until the rollback is over. */
async function expectRollbackAwaited(lab, id) {
  await until(() => existsSync(lab.path('rolling')));
  await until(async () => (await lab.session(id)).info?.startsWith('waiting for the Slurm job to end'));
  expect((await lab.run('restart', id)).stderr).toContain('is running');
  lab.write('finish', '');
  const session = await lab.ended(id);
  expect(['rolled', 'went-on'].map((name) => existsSync(lab.path(name)))).toEqual([true, false]);
  expect(session.info).toBe(null);
  return session;
}

/** Every way in which a job is ended from outside. `shared` gives the cluster once it is up. */
export function testEnds(shared) {
  let slurm;
  beforeAll(() => {
    slurm = shared();
  });

  test.concurrent('a job on a node that Slurm has given up is ended before its session is', async () => {
    const own = await startSlurm();
    const { lab, job } = await started(own, 'cut-off', ROLLING_BACK);
    for (const pid of own.onNode(/^slurmd$/m)) signal(pid);
    await own.run('scontrol', 'update', 'NodeName=node1', 'State=DOWN', 'Reason=test');
    const cause = `Slurm job ${job} on node1 lost its node`;
    expect(await expectRollbackAwaited(lab, 'cut-off')).toMatchObject({ state: 'critical', cause });
  });

  test.concurrent('a dead node fails its job', async () => {
    const own = await startSlurm();
    const { lab, job } = await started(own, 'dead', OBLIGING);
    own.cutPower();
    await own.run('scontrol', 'update', 'NodeName=node1', 'State=DOWN', 'Reason=test');
    const cause = `Slurm job ${job} on node1 lost its node`;
    expect(await lab.ended('dead')).toMatchObject({ state: 'failed', exitCode: null, cause });
  });

  test.concurrent('kill leaves a rollback its grace, across a death of the supervisor', async () => {
    const { lab, srun } = await started(slurm, 'killed', ROLLING_BACK, '--kill_grace=0');
    const killing = lab.run('kill', 'killed');
    await until(() => existsSync(lab.path('rolling')));
    signal((await lab.json('supervisor', 'status')).pid);
    expect(await expectRollbackAwaited(lab, 'killed')).toMatchObject({ state: 'critical', cause: 'killed' });
    expect([(await killing).status, isRunning(srun)]).toEqual([0, false]);
  });

  test.concurrent('when all on the submit host dies, no restart runs beside the old job', async () => {
    const { lab, job } = await started(slurm, 'orphan', ROLLING_BACK);
    const onNode = slurm.onNode(/./);
    const here = processesOf(lab.home).filter((pid) => !onNode.includes(pid) && !/^sleep/.test(commandOf(pid)));
    for (const name of ['SIGSTOP', 'SIGKILL']) for (const pid of here) signal(pid, name);
    await lab.ok('list');
    const cause = `Slurm job ${job} on node1 was ended, because srun had died`;
    expect(await expectRollbackAwaited(lab, 'orphan')).toMatchObject({ state: 'critical', cause });
    expect((await slurm.jobsOf('orphan'))[0].JobState).not.toMatch(/ING$/);
  });

  test.concurrent('Slurm cannot requeue a job, and a cancelled one is not done though it exits 0', async () => {
    const { lab, job } = await started(slurm, 'cancelled', OBLIGING);
    expect((await slurm.run('scontrol', 'requeue', job)).status).toBe(1);
    await slurm.run('scancel', job);
    const cause = `Slurm job ${job} on node1 was cancelled`;
    expect(await lab.ended('cancelled')).toMatchObject({ state: 'failed', cause });
  });

  test.concurrent('nor is one that a TERM through Slurm has ended', async () => {
    const { lab, job } = await started(slurm, 'signalled', OBLIGING);
    await slurm.run('scancel', '--signal=TERM', job);
    expect(await lab.ended('signalled')).toMatchObject({ state: 'failed', exitCode: 0 });
  });

  test.concurrent('a silent job that ignores TERM gets KILL after the grace', async () => {
    const lab = slurm.lab();
    const options = ['--executor=slurm', '--session_timeout=2', '--kill_grace=1'];
    await lab.ok(...options, 'start', 'deaf', "trap '' TERM; setsid sleep 300 & wait");
    expect(await lab.ended('deaf')).toMatchObject({ state: 'timeouted', cause: 'silent for 2 s', exitCode: 137 });
    expect(processesOf(lab.home).filter((pid) => /^sleep.300/.test(commandOf(pid)))).toEqual([]);
  });
}

function commandOf(pid) {
  try {
    return readFileSync(`/proc/${pid}/cmdline`, 'latin1');
  } catch {
    return '';
  }
}
