import { errorMessage, UserError } from '../system/errors';
import { fromStart, guarded } from './cutover';
import { beginDowntime } from './downtime';
import { waitWhileLocked } from './gate';
import { can, copyOn, type Job, openJournal, wayOf } from './job';
import { catchUpBriefly } from './replicate';
import { askStatus, isGone } from './roles';
import { serviceAt } from './stage';
import { changingStep, isDown, step } from './step';

/** Whether `--force` applies. A side that still answers gets a planned switch, so that there are never two primaries. */
export async function needsForce(job: Job): Promise<boolean> {
  const { stage, caughtUp } = job.journal.entry;
  if (stage === 'promoting') return true;
  if (stage === 'starting' || serviceAt(stage) === 'to') return false;
  const way = wayOf(job);
  const { from, to, detail } = await askStatus(job, way);
  if (!isGone(from) && !(can(job, 'fence') && (isDown(job) || (await isStuck(job))))) {
    job.output.say(`${way.from.name} answers and is ${from}, so no force is used.`);
    return false;
  }
  if (isGone(to) || to === 'unknown' || to === 'diverged') {
    throw new UserError(`${copyOn(job, way.to)} is ${to}, so there is nothing to promote${detail && ` (${detail})`}.`);
  }
  if (to === 'copy' && stage !== 'new' && !caughtUp) {
    throw new UserError(`${copyOn(job, way.to)} has never been a whole copy, so it is not promoted.`);
  }
  return true;
}

/** Whether replication has stopped although the old side answers, as when only its storage is dead. */
async function isStuck(job: Job): Promise<boolean> {
  if (job.readOnly) return false;
  try {
    const lag = await catchUpBriefly(job, wayOf(job));
    if (!lag.caughtUp) job.output.say(`Replication does not catch up: ${lag.detail}`);
    return !lag.caughtUp;
  } catch (error) {
    if (job.interrupts.signal.aborted) throw error;
    job.output.say(`Replication fails: ${errorMessage(error)}`);
    return true;
  }
}

export async function failOverByForce(job: Job): Promise<void> {
  const way = wayOf(job);
  const { engine, output } = job;
  output.phase('failover');
  if (job.journal.entry.stage !== 'promoting') {
    const loss = await step(job, 'the estimate of the loss', async () => engine.describeLoss?.(way));
    output.warn(`Promoting ${way.to.name} by force. What may be lost: ${loss}`);
  }
  if (!isDown(job)) await waitWhileLocked(job);
  openJournal(job);
  beginDowntime(job, { stage: 'promoting', diverged: true });
  await job.interrupts.shield(() =>
    guarded(job, async () => {
      await changingStep(job, 'the forced promotion', () => engine.forcePromote?.(way));
      await fromStart(job, way);
    }),
  );
}
