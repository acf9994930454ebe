import { UserError } from '../system/errors';
import { waitAtGate } from './gate';
import { copyOn, type Job, openJournal, wayOf } from './job';
import { proveSwitched } from './roles';
import { changingStep, step } from './step';
import { checkHealth } from './workload';

/** The time runs from the cut-over, so a restart does not begin it anew. */
export async function delayCleanup(job: Job): Promise<void> {
  const { stage, switchedAt } = job.journal.entry;
  if (!job.values.enable_cleanup_delayed || stage !== 'switched') return;
  const due = (Date.parse(switchedAt ?? '') || Date.now()) + job.values.wait_before_cleanup * 60_000;
  await waitAtGate(job, {
    mode: 'delayed',
    what: `${job.values.wait_before_cleanup} minutes from the cut-over before the cleanup`,
    opensBecause: () => (Date.now() >= due ? 'the delay is over' : undefined),
  });
}

/** Removes the old copy, once the new one has proved itself again. */
export async function cleanUp(job: Job, switchedInDryRun: boolean): Promise<void> {
  const way = wayOf(job);
  const { stage, diverged } = job.journal.entry;
  if (stage === 'cleaned') return job.output.say(`The old copy on ${way.from.name} is removed already.`);
  if (diverged) {
    throw new UserError(
      `${copyOn(job, way.from)} may hold writes that the forced promotion left behind, so it is kept.`,
    );
  }
  job.output.phase('migrate_cleanup');
  openJournal(job);
  if (switchedInDryRun) job.output.say(`Would prove that ${way.to.name} serves and ${way.from.name} is unchanged.`);
  else await proveSwitched(job, way);
  await checkHealth(job, way.to);
  if (stage !== 'cleaning' && !switchedInDryRun)
    await step(job, 'the proof before the cleanup', () => job.engine.checkCleanup(way));
  job.interrupts.checkpoint();
  job.journal.update({ stage: 'cleaning' });
  await changingStep(job, 'the cleanup', () => job.engine.cleanup(way));
  job.journal.update({ stage: 'cleaned' });
}
