import type { Lag } from '../engines/engine';
import { formatSeconds } from '../system/amounts';
import { errorMessage, UserError } from '../system/errors';
import { EXIT } from './exits';
import { lockReason } from './flagfile';
import { waitAtGate, waitWhileLocked } from './gate';
import { growingPause, pause } from './interrupts';
import { type Job, wayOf } from './job';
import { catchUp, catchUpBriefly, replicateOnce } from './replicate';

/** Returns at the moment when the cut-over may begin: released, not locked, caught up, and short enough. */
export async function awaitClearance(job: Job, lag: Lag): Promise<void> {
  const what = `before the cut-over to ${wayOf(job).to.name}`;
  // A campaign with a cut-over window needs the gate, whatever the job's own settings say.
  const gated = job.values.enable_migrate_waiting || process.env.screener_gate === '1';
  if (job.values.dry_run) {
    if (gated) await waitAtGate(job, { mode: 'waiting', what });
    return;
  }
  if (!gated) return clearWithoutGate(job, lag);
  for (let reason = ''; ; ) {
    const releasedAt = await whileReplicating(job, async (meanwhile) => {
      await waitAtGate(job, { mode: 'waiting', what: what + reason, meanwhile });
      return performance.now();
    });
    const obstacle = (await lagObstacle(job)) ?? tooLate(job, releasedAt) ?? lockReason(job);
    if (obstacle === undefined) return;
    job.output.say(`Back to the gate: ${obstacle}.`);
    reason = ` (again, as ${obstacle})`;
  }
}

async function clearWithoutGate(job: Job, first: Lag): Promise<void> {
  const { wait_timeout, poll_interval } = job.values;
  let began = performance.now();
  for (let lag = first, round = 0; ; lag = await catchUp(job, wayOf(job))) {
    if (await whileReplicating(job, (meanwhile) => waitWhileLocked(job, meanwhile))) {
      began = performance.now();
      continue;
    }
    const obstacle = tooSlow(job, lag);
    if (obstacle === undefined) return;
    if (performance.now() - began > wait_timeout * 1000) {
      throw new UserError(
        `No cut-over after ${formatSeconds(wait_timeout)} (wait_timeout): ${obstacle}.`,
        EXIT.timeout,
      );
    }
    if (round === 0) job.output.say(`Replicating on, as ${obstacle}.`);
    await pause(growingPause(round++, poll_interval), job.interrupts.signal);
  }
}

/** What speaks against a cut-over now, by a fresh look at the lag. */
async function lagObstacle(job: Job): Promise<string | undefined> {
  const way = wayOf(job);
  const lag = await catchUpBriefly(job, way);
  return lag.caughtUp ? tooSlow(job, lag) : `${way.to.name} is behind again: ${lag.detail}`;
}

/** One round may take hours and end caught up, long after the window that the release was meant for. */
function tooLate({ values, quickestRound }: Job, releasedAt: number): string | undefined {
  const seconds = (performance.now() - releasedAt) / 1000;
  // Two rounds are free, the running one and the fresh look, or a tree that is slow to list would never pass.
  if (values.release_timeout === 0 || seconds <= values.release_timeout + 2 * quickestRound) return undefined;
  return `catching up took ${formatSeconds(seconds)} from the release, over release_timeout=${values.release_timeout}`;
}

function tooSlow({ values, output }: Job, { downtimeSeconds }: Lag): string | undefined {
  if (values.max_downtime === 0) return undefined;
  if (downtimeSeconds === null) {
    output.warn('The engine cannot foresee the downtime, so max_downtime has no effect.');
    return undefined;
  }
  if (downtimeSeconds <= values.max_downtime) return undefined;
  return `the expected downtime of ${formatSeconds(downtimeSeconds)} is over max_downtime=${values.max_downtime}`;
}

/** Keeps the target near while `wait` waits. A round that fails is reported, and the next one may do better. */
async function whileReplicating<T>(job: Job, wait: (meanwhile: () => void) => Promise<T>): Promise<T> {
  let round: Promise<void> | undefined;
  let endedAt = performance.now();
  let failure: string | undefined;
  const replicate = async (): Promise<void> => {
    try {
      await replicateOnce(job, wayOf(job));
      if (failure !== undefined) job.output.say('Replication works again.');
      failure = undefined;
    } catch (error) {
      if (job.interrupts.signal.aborted) return;
      if (failure !== errorMessage(error)) job.output.say(`Replication fails at the gate: ${errorMessage(error)}`);
      failure = errorMessage(error);
      job.output.info(`replication fails: ${failure}`);
    }
    endedAt = performance.now();
    round = undefined;
  };
  try {
    return await wait(() => {
      if (performance.now() - endedAt >= job.values.gate_sync_interval * 1000) round ??= replicate();
    });
  } finally {
    await round;
  }
}
