import { formatSeconds } from '../system/amounts';
import type { Job } from './job';
import type { Entry } from './journal';

export function announceDowntime({ output, values }: Pick<Job, 'output' | 'values'>): void {
  if (values.dry_run) return;
  output.marker('SCREENER_CRITICAL=1');
  process.off('SIGTSTP', ignore).on('SIGTSTP', ignore);
}

/** Ctrl-Z would leave the customer down for as long as nobody notices. */
function ignore(): void {}

/** Opens the critical section. The journal comes first: when it cannot be written, nothing is stopped. */
export function beginDowntime(job: Job, change: Partial<Entry>): void {
  job.interrupts.checkpoint();
  job.journal.update({ ...change, downSince: job.journal.entry.downSince ?? new Date().toISOString() });
  announceDowntime(job);
}

/** Closes it: the workload is up and healthy, whether or not the journal can take note. */
export function endDowntime(job: Job, change: Partial<Entry>): void {
  const { output, journal } = job;
  const seconds = Math.max(0, Date.now() - Date.parse(journal.entry.downSince ?? '')) / 1000 || 0;
  try {
    journal.update({ ...change, downSince: null, downtimeSeconds: seconds });
  } finally {
    process.off('SIGTSTP', ignore);
    if (!job.values.dry_run) {
      output.marker('SCREENER_CRITICAL=0');
      output.marker(`SCREENER_METRIC downtime_seconds=${seconds}`);
      output.marker(`SCREENER_METRIC bytes=${journal.entry.bytes}`);
      output.say(`The workload is up again after ${formatSeconds(seconds)}.`);
    }
  }
}
