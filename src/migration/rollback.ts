import type { Way } from '../engines/engine';
import { errorMessage, UserError } from '../system/errors';
import { endDowntime } from './downtime';
import { asSentence, EXIT, exitCodeOf } from './exits';
import { runHook } from './hooks';
import { can, type Job, reverse, wayOf } from './job';
import { askStatus, isWritable, proveSwitched } from './roles';
import type { Stage } from './stage';
import { changingStep, RunawayError, step } from './step';
import { repeatStopHook, startWorkload, stopByEngine } from './workload';

/** Brings the workload back to the old side after `cause`, if that loses nothing. Gives the error to exit with. */
export async function rollBack(job: Job, cause: unknown): Promise<UserError> {
  const way = wayOf(job);
  const { stage, diverged } = job.journal.entry;
  const why = asSentence(cause);
  if (job.values.dry_run) return new UserError(why, exitCodeOf(cause));
  if (cause instanceof RunawayError) return stillDown(`${why} No rollback can run beside it.`);
  if (diverged) return stillDown(`${why} A forced promotion has no rollback.`);
  const written = stage === 'starting' || stage === 'carrying-back';
  if (written && !can(job, 'failback')) {
    return stillDown(
      `${why} ${way.to.name} stays primary: it may hold new writes, which this engine cannot carry back.`,
    );
  }
  job.output.phase('rollback');
  job.output.say(`Rolling back to ${way.from.name}: ${why}`);
  try {
    if (written) await carryBack(job, way);
    else await undo(job, way);
    await startWorkload(job, way.from);
  } catch (error) {
    return stillDown(`${why} The rollback failed too: ${asSentence(error)}`);
  }
  try {
    endDowntime(job, { stage: 'replicating' });
  } catch (error) {
    job.output.warn(errorMessage(error));
  }
  return new UserError(`${why} Rolled back: the workload runs on ${way.from.name}.`, EXIT.serious);
}

/** Finishes a rollback that a killed or failed football left open. */
export async function resumeRollback(job: Job): Promise<void> {
  const way = wayOf(job);
  job.output.phase('rollback');
  try {
    if (job.journal.entry.stage === 'undoing') await undo(job, way);
    else if (!isWritable((await askStatus(job, way)).from)) throw new UserError(`${way.from.name} is not the primary.`);
    await repeatStopHook(job, way.from);
    await startWorkload(job, way.from);
  } catch (error) {
    throw stillDown(`The rollback to ${way.from.name} failed: ${asSentence(error)}`);
  }
  endDowntime(job, { stage: 'replicating' });
}

function stillDown(why: string): UserError {
  return new UserError(
    `${why} The workload is down or unwell; mend the cause and run the same command.`,
    EXIT.critical,
  );
}

/** Nothing has run on the new side, so the old one is still the good copy. */
async function undo(job: Job, way: Way): Promise<void> {
  note(job, 'undoing');
  try {
    await changingStep(job, 'undoing the switch', () => job.engine.undoSwitch(way));
  } catch (error) {
    if (error instanceof RunawayError) throw error;
    // A target that has gone must not keep a source down that never gave up its role.
    const { from, to } = await askStatus(job, way);
    if (!isWritable(from) || to === 'primary') throw error;
    job.output.warn(`${errorMessage(error)}; going on, as ${way.from.name} is still the primary.`);
  }
  if (!job.values.dry_run) await proveSwitched(job, reverse(way));
  note(job, 'restarting');
}

/** Without this note a later football would only repeat the cut-over from its start, so a full disk may not stop us. */
function note(job: Job, stage: Stage): void {
  try {
    job.journal.update({ stage });
  } catch (error) {
    job.output.warn(errorMessage(error));
  }
}

/** The new side may hold writes: the usual steps, the other way round. */
async function carryBack(job: Job, way: Way): Promise<void> {
  const { engine } = job;
  const back = reverse(way);
  // A new side that has lost its role or its disk has nothing that may replace the old copy.
  if (job.journal.entry.stage === 'starting') await proveSwitched(job, way);
  // A workload that is known to have started must be known to have stopped, or it might run on both sides.
  if (job.startedOn === way.to) await runHook(job, 'stop_cmd', way.to);
  else await repeatStopHook(job, way.to);
  job.journal.update({ stage: 'carrying-back' });
  try {
    await stopByEngine(job, way.to);
    await step(job, 'prepare', () => engine.prepare(back));
    await step(job, 'the last sync', () => engine.finalSync(back));
    await step(job, 'the verification', () => engine.verify(back));
    await step(job, 'the switch', () => engine.switchOver(back));
    await proveSwitched(job, back);
    job.journal.update({ stage: 'restarting' });
  } catch (error) {
    if (error instanceof RunawayError) throw error;
    const outcome = await stayOnNewSide(job, way);
    throw new UserError(`${asSentence(error)} ${outcome}`);
  }
}

async function stayOnNewSide(job: Job, way: Way): Promise<string> {
  try {
    await step(job, 'undoing the way back', () => job.engine.undoSwitch(reverse(way)));
    await proveSwitched(job, way);
    job.journal.update({ stage: 'starting' });
    await startWorkload(job, way.to);
    return `${way.to.name} stays primary, and was started again.`;
  } catch (error) {
    return `${way.to.name} holds the newest data, but does not serve: ${asSentence(error)}`;
  }
}
