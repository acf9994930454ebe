import type { Way } from '../engines/engine';
import { beginDowntime, endDowntime } from './downtime';
import { can, type Job, reverse, wayOf } from './job';
import { askStatus, proveSwitched } from './roles';
import { rollBack } from './rollback';
import { changingStep, step } from './step';
import { repeatStopHook, startWorkload, stopByEngine, stopWorkload } from './workload';

/** The critical section. It ends with the workload up on the new side, or throws after a rollback. */
export async function cutOver(job: Job): Promise<void> {
  job.output.phase('migrate_finish');
  beginDowntime(job, { stage: 'stopping' });
  await guarded(job, (way) => fromStop(job, way));
}

/** Carries on with a critical section that a killed or failed football left open. */
export async function resumeCutover(job: Job): Promise<void> {
  job.output.phase('migrate_finish');
  const { stage } = job.journal.entry;
  await guarded(job, async (way) => {
    if (stage === 'stopping') return fromStop(job, way);
    if (stage === 'starting' || stage === 'carrying-back') return startAgain(job, way);
    // The old side may have been restarted and written to since, unless it is demoted.
    const demoted = stage === 'switching' && (await askStatus(job, way)).from === 'secondary';
    await repeatStopHook(job, way.from);
    await stopByEngine(job, way.from);
    if (demoted) return fromSwitch(job, way);
    if (stage === 'switching') await changingStep(job, 'undoing the switch', () => job.engine.undoSwitch(way));
    return fromSync(job, way);
  });
}

/** Runs the critical section's `work`, and rolls back when it fails. */
export async function guarded(job: Job, work: (way: Way) => Promise<void>): Promise<void> {
  try {
    await work(wayOf(job));
  } catch (error) {
    throw await job.interrupts.shield(() => rollBack(job, error));
  }
  endDowntime(job, { stage: 'settling', switchedAt: new Date().toISOString() });
}

async function fromStop(job: Job, way: Way): Promise<void> {
  await stopWorkload(job, way.from);
  await fromSync(job, way);
}

async function fromSync(job: Job, way: Way): Promise<void> {
  job.journal.update({ stage: 'syncing' });
  await changingStep(job, 'the last sync', () => job.engine.finalSync(way));
  if (job.values.dry_run) job.output.say(`Would verify ${way.to.name} against ${way.from.name}.`);
  else await step(job, 'the verification', () => job.engine.verify(way));
  job.journal.update({ stage: 'switching' });
  await fromSwitch(job, way);
}

async function fromSwitch(job: Job, way: Way): Promise<void> {
  await changingStep(job, 'the switch', () => job.engine.switchOver(way));
  if (!job.values.dry_run) await proveSwitched(job, way);
  await fromStart(job, way);
}

export async function fromStart(job: Job, way: Way): Promise<void> {
  job.interrupts.checkpoint();
  job.journal.update({ stage: 'starting' });
  // Where there is no way back, the quickest end of the downtime lies ahead, also after Ctrl-C.
  if (can(job, 'failback') && !job.journal.entry.diverged) await startWorkload(job, way.to);
  else await job.interrupts.shield(() => startWorkload(job, way.to));
}

/** The new side may hold writes, so it is the one to go on with. It is stopped first, so that it never runs twice. */
async function startAgain(job: Job, way: Way): Promise<void> {
  if (job.journal.entry.stage === 'carrying-back') {
    await changingStep(job, 'undoing the way back', () => job.engine.undoSwitch(reverse(way)));
  }
  // Without roles, nothing has kept a reboot from starting the old side again.
  if (!job.journal.entry.diverged && (await proveSwitched(job, way)).from === 'copy')
    await repeatStopHook(job, way.from);
  await repeatStopHook(job, way.to);
  await fromStart(job, way);
}
