import { describeWith } from '../support/commands';
import { SLURM_NEEDS, startSlurm } from '../support/slurm';
import { OBLIGING, started, testEnds } from './ends';
import { testJobs } from './jobs';

// The longest tests run dozens of commands, beside four others.
jest.setTimeout(400_000);

describeWith(...SLURM_NEEDS, 'tmux')('on a real Slurm', () => {
  let slurm;
  let slow;
  // Slurm looks at time limits only every 30 seconds, so all other tests run meanwhile.
  beforeAll(async () => {
    slurm = await startSlurm();
    slow = await started(slurm, 'slow', `[ -e quick ] || { ${OBLIGING}; }`, '--slurm_time=5');
    await slurm.run('scontrol', 'update', `JobId=${slow.job}`, 'EndTime=now+1');
  });

  testJobs(() => slurm);
  testEnds(() => slurm);

  test('a time limit is timeouted, and a restart may give more time', async () => {
    const { lab, job } = slow;
    const cause = `Slurm job ${job} on node1 reached its time limit`;
    expect(await lab.ended('slow')).toMatchObject({ state: 'timeouted', cause });
    lab.write('quick', '');
    await lab.ok('--slurm_time=2:00:00', 'restart', 'slow');
    expect((await lab.ended('slow')).state).toBe('done');
    expect((await slurm.jobsOf('slow'))[1].TimeLimit).toBe('02:00:00');
  });
});
