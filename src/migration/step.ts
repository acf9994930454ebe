import { formatSeconds } from '../system/amounts';
import { errorMessage, UserError } from '../system/errors';
import { EXIT } from './exits';
import { pause } from './interrupts';
import type { Job } from './job';
import { serviceAt } from './stage';

/** The engine did not end a step that was aborted. It may still be changing things, so nothing may follow it. */
export class RunawayError extends UserError {}

export const DRY_RUN_END = 'That was a dry run: nothing was changed.';
const ABORT_GRACE_SECONDS = 10;

/** Runs one call of the engine, until it stalls. Outside the critical section a passing fault is tried again. */
export async function step<T>(job: Job, name: string, work: () => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    job.interrupts.checkpoint();
    job.pulse.at = performance.now();
    try {
      return await watched(job, name, work);
    } catch (error) {
      const transient = (error as { transient?: unknown } | undefined)?.transient === true;
      if (!transient || tries > job.values.retries || isDown(job) || job.interrupts.signal.aborted) throw error;
      const seconds = Math.min(job.values.poll_interval * 2 ** (tries - 1), 60);
      job.output.say(
        `Trying ${name} again in ${formatSeconds(seconds)} (${tries}/${job.values.retries}): ${errorMessage(error)}`,
      );
      await pause(seconds, job.interrupts.signal);
    }
  }
}

/** A step that changes something. In a dry run it may trip over the changes that were not made. */
export async function changingStep(job: Job, name: string, work: () => Promise<void> | undefined): Promise<void> {
  try {
    await step(job, name, async () => work());
  } catch (error) {
    if (!job.values.dry_run || job.interrupts.signal.aborted) throw error;
    job.output.say(`The rest of ${name} depends on what a real run would have changed (${errorMessage(error)}).`);
  }
}

export function isDown(job: Job): boolean {
  return serviceAt(job.journal.entry.stage) === 'down';
}

function watched<T>(job: Job, name: string, work: () => Promise<T>): Promise<T> {
  const { signal } = job.interrupts;
  const { stall_timeout, wait_timeout } = job.values;
  const grace = isDown(job) ? wait_timeout : Math.min(ABORT_GRACE_SECONDS, wait_timeout);
  return new Promise((resolve, reject) => {
    let abortedAt: number | undefined;
    const watchdog = setInterval(
      () => {
        const now = performance.now();
        if (signal.aborted) {
          abortedAt ??= now;
          if (now - abortedAt < grace * 1000) return;
          clearInterval(watchdog);
          reject(
            new RunawayError(`${errorMessage(signal.reason)} The engine does not end ${name}.`, signal.reason.exitCode),
          );
        } else if (now - job.pulse.at > stall_timeout * 1000) {
          const text = `${name} made no progress for ${formatSeconds(stall_timeout)} (stall_timeout).`;
          job.interrupts.abortStep(new UserError(text, EXIT.timeout));
        }
      },
      Math.min(1000, stall_timeout * 250),
    );
    Promise.resolve()
      .then(work)
      // An engine may answer an abort by returning early, which must not pass for success.
      .then((result) => (signal.aborted ? Promise.reject() : result))
      .then(resolve, (error) => reject(signal.aborted ? signal.reason : error))
      .finally(() => clearInterval(watchdog));
  });
}
