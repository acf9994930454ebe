import { createTask, validate } from 'node-cron';
import type { SessionSettings } from '../session/variables';
import { readMeta, writeMeta } from '../store/meta';
import type { Workspace } from '../store/workspace';
import { UsageError } from '../system/errors';
import { explainError } from '../system/limits';
import { keepHouse } from './operations/housekeeping';

export function refuseBadSchedule({ screener_cron_schedule: schedule }: SessionSettings): void {
  if (schedule === '' || validate(schedule)) return;
  throw new UsageError(`screener_cron_schedule must be a crontab time such as "*/10 * * * *", but is "${schedule}".`);
}

/** Keeps house on the schedule until the returned function is called. */
export function scheduleHousekeeping(
  workspace: Workspace,
  settings: SessionSettings,
  texts: Readonly<Record<string, string>>,
): () => void {
  if (settings.screener_cron_schedule === '') return () => {};
  const { db } = workspace;
  let busy = false;
  const run = async (): Promise<void> => {
    if (busy) return;
    busy = true;
    try {
      await keepHouse(workspace, settings, texts);
      rememberNextRun();
    } catch (error) {
      process.stderr.write(`screener: Housekeeping failed: ${explainError(error)}\n`);
    } finally {
      busy = false;
    }
  };
  const task = createTask(settings.screener_cron_schedule, run);
  const rememberNextRun = (): void =>
    db.write(() => writeMeta(db, 'housekeeping_due', String(task.getNextRun()?.getTime() ?? 0)));
  // node-cron drops a run that falls into a pause of this process, or into the time before it.
  task.on('execution:missed', run);
  void task.start();
  if (Number(readMeta(db, 'housekeeping_due') ?? 0) <= Date.now()) void run();
  else rememberNextRun();
  return () => void task.destroy();
}
