import type { Way } from '../engines/engine';
import { errorMessage, UserError } from '../system/errors';
import { fromStart, guarded } from './cutover';
import { beginDowntime } from './downtime';
import { waitWhileLocked } from './gate';
import { can, copyOn, type Job, openJournal, reverse, wayOf } from './job';
import { catchUp, catchUpBriefly } from './replicate';
import { askStatus, isGone, isWritable } from './roles';
import { serviceAt } from './stage';
import { changingStep, DRY_RUN_END, isDown, step } from './step';
import { repeatStopHook, stopByEngine } from './workload';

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

/** Discards the copy that does not serve, and rebuilds it from the one that does. */
export async function resync(job: Job, discard: string | undefined): Promise<void> {
  const way = await resyncWay(job, discard);
  const { from, to, detail } = await askStatus(job, way);
  const said = detail && ` (${detail})`;
  if (!isWritable(from))
    throw new UserError(`${copyOn(job, way.from)} is ${from}, so it is no copy to rebuild from${said}.`);
  if (to === 'unreachable') throw new UserError(`${way.to.name} is unreachable${said}.`);
  if (to === 'primary' && !job.journal.entry.diverged && discard === undefined) {
    throw new UserError(
      `${way.to.name} is primary too, and not by this journal. To lose it, add --discard=${way.to.name}.`,
    );
  }

  job.output.phase('resync');
  openJournal(job);
  const { stage, diverged } = job.journal.entry;
  if (stage === 'new')
    job.journal.update({ stage: way.returning === job.journal.entry.returning ? 'replicating' : 'switched' });
  job.journal.update({ caughtUp: false });
  job.output.say(`Discarding ${copyOn(job, way.to)}, and rebuilding it from ${way.from.name}.`);
  // A side that was lost never had its workload stopped.
  if (diverged || to === 'primary') await repeatStopHook(job, way.to);
  await stopByEngine(job, way.to);
  await changingStep(job, 'resync', () => job.engine.resync?.(way));
  await catchUp(job, way);
  job.journal.update({ diverged: false });
  job.output.say(job.values.dry_run ? DRY_RUN_END : `${copyOn(job, way.to)} is rebuilt.`);
}

async function resyncWay(job: Job, discard: string | undefined): Promise<Way> {
  const ahead = wayOf(job);
  const { stage } = job.journal.entry;
  if (stage === 'cleaning' || stage === 'cleaned')
    throw new UserError('The old copy was removed: nothing is left to resync.');
  if (stage !== 'new') {
    const way = serviceAt(stage) === 'to' ? reverse(ahead) : ahead;
    if (discard === undefined || discard === way.to.name) return way;
    throw new UserError(`${copyOn(job, way.from)} serves the workload, so it is not discarded.`);
  }
  if (discard !== undefined) return discard === ahead.to.name ? ahead : reverse(ahead);
  const { from, to } = await askStatus(job, ahead);
  if (from === 'primary' && (to === 'secondary' || to === 'diverged')) return ahead;
  if (to === 'primary' && (from === 'secondary' || from === 'diverged')) return reverse(ahead);
  throw new UserError(
    `${ahead.from.name} is ${from}, ${ahead.to.name} is ${to}, and no journal says which is right. Name the one to lose with --discard=<site>.`,
  );
}
