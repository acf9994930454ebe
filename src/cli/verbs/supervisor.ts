import { refuseForeignHost } from '../../store/host';
import { liveProcesses } from '../../store/processes';
import { inspectWorkspace, openWorkspace } from '../../store/workspace';
import { stopSupervisor } from '../../supervisor/control';
import { UsageError, UserError } from '../../system/errors';
import { didYouMean } from '../../system/suggest';
import { logCommand } from '../caller';
import { printJson, printLines, say } from '../output/print';
import type { ScreenerCall } from '../screener-variables';

const ACTIONS = new Map<string, (call: ScreenerCall) => number | Promise<number>>([
  ['status', status],
  ['stop', stop],
  ['run', stayInForeground],
]);

export function run(call: ScreenerCall): number | Promise<number> {
  const [word = ''] = call.args;
  const action = ACTIONS.get(word);
  if (!action)
    throw new UsageError(`"supervisor" takes status, stop or run, not "${word}".${didYouMean(word, ACTIONS.keys())}`);
  return action(call);
}

function status({ flags, config }: ScreenerCall): number {
  const { db } = inspectWorkspace(config.values);
  const pid = liveProcesses(db, 'supervisor')[0]?.pid ?? null;
  const holders = liveProcesses(db, 'holder').map((holder) => holder.pid);
  if (flags['json']) printJson({ pid, holders });
  else printLines([`supervisor: ${pid ?? 'not running'}`, `holders: ${holders.join(' ') || 'none'}`]);
  return 0;
}

async function stop({ config }: ScreenerCall): Promise<number> {
  logCommand(config);
  if (config.values.dry_run) {
    say('Would stop the supervisor, and no job.');
    return 0;
  }
  const stopped = await stopSupervisor(inspectWorkspace(config.values));
  say(stopped ? `Stopped the supervisor (pid ${stopped.pid}). Jobs go on.` : 'No supervisor runs.');
  return 0;
}

async function stayInForeground({ config }: ScreenerCall): Promise<number> {
  const { refuseBadSchedule, scheduleHousekeeping } = await import('../../supervisor/schedule');
  const { serve } = await import('../../supervisor/serve');
  refuseBadSchedule(config.values);
  const workspace = openWorkspace(config.values);
  refuseForeignHost(workspace);
  let unschedule = (): void => {};
  const started = (): void => {
    say(`Supervising ${workspace.logdir} as pid ${process.pid}.`);
    unschedule = scheduleHousekeeping(workspace, config.values, config.texts);
  };
  // A waiting command may start another as soon as the one that we replace is gone.
  for (let tries = 0; tries < 5; tries++) {
    await stopSupervisor(workspace, true);
    const departure = await serve(workspace, true, started);
    if (departure === undefined) continue;
    unschedule();
    if (departure === 'stopped') return 0;
    throw new UserError(`The supervisor has left (${departure}); start it again. Jobs go on.`);
  }
  throw new UserError(`${workspace.logdir} has a supervisor already.`);
}
