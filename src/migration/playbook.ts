import { formatBytes } from '../system/amounts';
import { errorMessage } from '../system/errors';
import { cleanUp, delayCleanup } from './cleanup';
import { awaitClearance } from './clearance';
import { cutOver, resumeCutover } from './cutover';
import { orient } from './direction';
import { failOverByForce, needsForce } from './disaster';
import { waitAtGate } from './gate';
import type { Goal } from './goal';
import { type Job, openJournal, wayOf } from './job';
import { preflight } from './preflight';
import { catchUp, startReplication } from './replicate';
import { proveSwitched } from './roles';
import { resumeRollback } from './rollback';
import { settle } from './settle';
import { serviceAt } from './stage';
import { changingStep, DRY_RUN_END, isDown, RunawayError } from './step';

/** Takes the resource from wherever its journal says it stands to the goal. */
export async function play(job: Job, goal: Goal, cleanup: boolean): Promise<void> {
  await orient(job, goal);
  const { output, journal } = job;
  const way = wayOf(job);
  const { resource } = journal.entry;
  const arrivedEarlier = serviceAt(journal.entry.stage) === 'to';
  if (arrivedEarlier) {
    if (goal.until !== 'cleaned') await proveSwitched(job, way);
  } else if (goal.forcible && job.values.force && (await needsForce(job))) await failOverByForce(job);
  else await advance(job, goal);

  if (journal.entry.stage === 'settling') await settle(job, way);
  const arrived = serviceAt(journal.entry.stage) === 'to';
  if (arrived && (cleanup || goal.until === 'cleaned')) {
    if (goal.until !== 'cleaned') await delayCleanup(job);
    await cleanUp(job, job.values.dry_run && !arrivedEarlier);
  }

  if (job.values.dry_run) return output.say(DRY_RUN_END);
  if (!arrived) return output.say(`${resource} serves on ${way.from.name}, and is replicated to ${way.to.name}.`);
  const moved = arrivedEarlier ? 'already' : `now (${formatBytes(journal.entry.bytes)} moved)`;
  const fate = { switched: 'kept', cleaning: 'partly removed', cleaned: 'removed' }[journal.entry.stage as string];
  output.say(`${resource} is on ${way.to.name} ${moved}. The old copy on ${way.from.name} is ${fate}.`);
}

async function advance(job: Job, goal: Goal): Promise<void> {
  const { journal } = job;
  const way = wayOf(job);
  if (!isDown(job)) {
    if (job.values.enable_startup_waiting) await waitAtGate(job, { mode: 'waiting', what: 'before the first step' });
    await preflight(job, goal);
  }
  try {
    if (isDown(job)) {
      openJournal(job);
      const { stage } = journal.entry;
      if (stage !== 'undoing' && stage !== 'restarting') return await resumeCutover(job);
      await job.interrupts.shield(() => resumeRollback(job));
      await preflight(job, goal);
    }
    await startReplication(job);
    if (goal.until === 'prepared') return;
    job.output.phase('migrate_wait');
    const lag = await catchUp(job, way);
    if (goal.until === 'switched') {
      await awaitClearance(job, lag);
      await cutOver(job);
    } else if (!job.values.dry_run) job.output.marker(`SCREENER_METRIC bytes=${journal.entry.bytes}`);
    if (goal.intent === 'replicate') await changingStep(job, 'settling', () => job.engine.settle?.(way));
  } catch (error) {
    if (journal.isOpen && !isDown(job) && !(error instanceof RunawayError)) await settleAfterFailure(job);
    throw error;
  }
}

async function settleAfterFailure(job: Job): Promise<void> {
  try {
    job.journal.update({});
    await job.interrupts.shield(() => changingStep(job, 'settling', () => job.engine.settle?.(wayOf(job))));
  } catch (error) {
    job.output.warn(`What was set for the time of the migration may still be in place: ${errorMessage(error)}`);
  }
}
