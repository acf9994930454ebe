import type { Site } from '../engines/context';
import { errorMessage } from '../system/errors';
import { runHook } from './hooks';
import { pause } from './interrupts';
import type { Job } from './job';
import { changingStep } from './step';

export async function stopWorkload(job: Job, site: Site): Promise<void> {
  await runHook(job, 'stop_cmd', site);
  await stopByEngine(job, site);
}

export function stopByEngine(job: Job, site: Site): Promise<void> {
  return changingStep(job, 'stopping the workload', () => job.engine.stopWorkload?.(site));
}

/** For a workload that may or may not be running: many a stop command fails when there is nothing to stop. */
export async function repeatStopHook(job: Job, site: Site): Promise<void> {
  try {
    await runHook(job, 'stop_cmd', site);
  } catch (error) {
    if (job.interrupts.signal.aborted) throw error;
    job.output.warn(`${errorMessage(error)}; going on, as the workload may have been stopped already.`);
  }
}

export async function startWorkload(job: Job, site: Site): Promise<void> {
  await changingStep(job, 'starting the workload', () => job.engine.startWorkload?.(site));
  await runHook(job, 'start_cmd', site);
  job.startedOn = site;
  await checkHealth(job, site);
}

export async function checkHealth(job: Job, site: Site): Promise<void> {
  for (let tries = 0; ; tries++) {
    try {
      return await runHook(job, 'health_cmd', site);
    } catch (error) {
      if (tries >= job.values.health_retries) throw error;
      await pause(1, job.interrupts.signal);
    }
  }
}
