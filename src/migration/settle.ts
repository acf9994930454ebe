import type { Way } from '../engines/engine';
import { errorMessage, UserError } from '../system/errors';
import { EXIT } from './exits';
import { type Job, openJournal, reverse } from './job';
import { changingStep, step } from './step';

/** What follows the downtime. While the old side holds writes that the new one lacks, the migration is not done. */
export async function settle(job: Job, way: Way): Promise<void> {
  openJournal(job);
  const stray = await job.interrupts.shield(async () => {
    await changingStep(job, 'settling', () => job.engine.settle?.(reverse(way)));
    return findStrayWrites(job, way);
  });
  if (stray !== undefined) {
    throw new UserError(
      `The workload runs on ${way.to.name}, but ${stray} changed on ${way.from.name} after the verification. ` +
        'Stop what writes there and carry that over by hand; then run "football resync", and this command again.',
      EXIT.critical,
    );
  }
  job.journal.update({ stage: 'switched' });
}

async function findStrayWrites(job: Job, way: Way): Promise<string | undefined> {
  if (job.values.dry_run || job.journal.entry.diverged) return undefined;
  try {
    return await step(job, 'the look at the old side', async () => job.engine.strayWrites?.(way));
  } catch (error) {
    // A hook may have unmounted the old side, or shut its host down.
    job.output.warn(`There is no telling whether ${way.from.name} was written to since: ${errorMessage(error)}`);
    return undefined;
  }
}
