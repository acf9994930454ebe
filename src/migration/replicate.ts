import type { Lag, Way } from '../engines/engine';
import { formatSeconds } from '../system/amounts';
import { UserError } from '../system/errors';
import { EXIT } from './exits';
import { growingPause, pause } from './interrupts';
import { type Job, openJournal, wayOf } from './job';
import { changingStep, step } from './step';

const REPORT_MS = 60_000;

export async function startReplication(job: Job): Promise<void> {
  job.output.phase('migrate_prepare');
  job.interrupts.checkpoint();
  openJournal(job);
  job.journal.update({ stage: 'replicating' });
  await changingStep(job, 'prepare', () => job.engine.prepare(wayOf(job)));
}

/** Replicates until `way.to` has nearly caught up. */
export async function catchUp(job: Job, way: Way): Promise<Lag> {
  const { values, output } = job;
  if (values.dry_run) {
    await changingStep(job, 'the first round', async () => void (await job.engine.catchUp(way)));
    output.say(`Would wait until ${way.to.name} has caught up.`);
    return { caughtUp: true, downtimeSeconds: 0, detail: '' };
  }
  const began = performance.now();
  let movedAt = began;
  let reportedAt = -Infinity;
  for (let round = 0; ; round++) {
    const { lag, moved } = await replicateOnce(job, way);
    if (lag.caughtUp) {
      output.say(`${way.to.name} has caught up${lag.detail && `: ${lag.detail}`}`);
      return lag;
    }
    const now = performance.now();
    if (moved) movedAt = now;
    if (now - reportedAt >= REPORT_MS) {
      output.say(`Waiting for ${way.to.name} to catch up: ${lag.detail}`);
      reportedAt = now;
    }
    for (const [since, bound, text] of [
      [movedAt, 'stall_timeout', 'has made no progress for'],
      [began, 'sync_timeout', 'has not caught up within'],
    ] as const) {
      if (now - since <= values[bound] * 1000) continue;
      throw new UserError(
        `${way.to.name} ${text} ${formatSeconds(values[bound])} (${bound}): ${lag.detail}`,
        EXIT.timeout,
      );
    }
    await pause(growingPause(round, values.poll_interval), job.interrupts.signal);
  }
}

/** Gives the last lag, caught up or not, after `release_timeout` at the latest. */
export async function catchUpBriefly(job: Job, way: Way): Promise<Lag> {
  const began = performance.now();
  for (let round = 0; ; round++) {
    const { lag } = await replicateOnce(job, way);
    if (lag.caughtUp || performance.now() - began >= job.values.release_timeout * 1000) return lag;
    await pause(growingPause(round, job.values.poll_interval), job.interrupts.signal);
  }
}

export async function replicateOnce(job: Job, way: Way): Promise<{ lag: Lag; moved: boolean }> {
  const { bytes } = job.journal.entry;
  let began = 0;
  const lag = await step(job, 'replication', () => {
    began = job.pulse.at;
    return job.engine.catchUp(way);
  });
  job.quickestRound = Math.min(job.quickestRound, (performance.now() - began) / 1000);
  if (typeof lag?.caughtUp !== 'boolean') throw new UserError(`The engine's catchUp gave ${JSON.stringify(lag)}.`);
  const { entry } = job.journal;
  if (entry.bytes !== bytes || (lag.caughtUp && !entry.caughtUp)) {
    job.journal.update({ caughtUp: entry.caughtUp || lag.caughtUp });
  }
  const { caughtUp, downtimeSeconds = null, detail = '' } = lag;
  return { lag: { caughtUp, downtimeSeconds, detail }, moved: job.pulse.at > began };
}
