import type { Way } from '../engines/engine';
import { UserError } from '../system/errors';
import { asSentence, EXIT } from './exits';
import { copyOn, type Job, openJournal, reverse, wayOf } from './job';
import { catchUp } from './replicate';
import { askStatus, isWritable } from './roles';
import { serviceAt } from './stage';
import { changingStep, DRY_RUN_END } from './step';
import { checkHealth, repeatStopHook, startWorkload, stopByEngine } from './workload';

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
  if (diverged || to === 'primary') await stopLostSide(job, way);
  await stopByEngine(job, way.to);
  await changingStep(job, 'resync', () => job.engine.resync?.(way));
  await catchUp(job, way);
  job.journal.update({ diverged: false });
  job.output.say(job.values.dry_run ? DRY_RUN_END : `${copyOn(job, way.to)} is rebuilt.`);
}

/** A stop_cmd that ignores $site, as `systemctl stop shop` does, hits the side that serves. */
async function stopLostSide(job: Job, { from, to }: Way): Promise<void> {
  const { stop_cmd, health_cmd } = job.journal.entry.hooks;
  if (stop_cmd === '') return;
  if (health_cmd === '') {
    job.output.warn(`health_cmd is not set: make sure that stop_cmd for ${to.name} leaves ${from.name} running.`);
  }
  const isWell = (): Promise<boolean> =>
    checkHealth(job, from).then(
      () => true,
      () => false,
    );
  const wasWell = await isWell();
  job.interrupts.checkpoint();
  await job.interrupts.shield(async () => {
    await repeatStopHook(job, to);
    if (!wasWell || (await isWell())) return;
    job.output.warn(`stop_cmd for ${to.name} has stopped the workload on ${from.name}. Starting it again.`);
    try {
      await startWorkload(job, from);
    } catch (error) {
      throw new UserError(`${asSentence(error)} The workload on ${from.name} is down or unwell.`, EXIT.critical);
    }
  });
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
