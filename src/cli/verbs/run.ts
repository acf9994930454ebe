import type { JobList } from '../../joblist/job-list';
import { pickJobs, type Selection } from '../../joblist/selection';
import { selectionSummary } from '../../joblist/summary';
import { knownSessions } from '../../store/known';
import { searchLegacy } from '../../store/legacy/catch-up';
import { openWorkspace, type Workspace } from '../../store/workspace';
import { refresh } from '../../supervisor/operations/refresh';
import { startJobs } from '../../supervisor/operations/start';
import { plainLine } from '../../system/text';
import { callerOf, logCommand } from '../caller';
import { currentWorkspace } from '../looking';
import { printJson, printLines, say } from '../output/print';
import { untilStartedWithBar } from '../output/with-progress';
import type { ScreenerCall } from '../screener-variables';
import { openList } from './open-list';

export async function run(call: ScreenerCall): Promise<number> {
  const { config, flags } = call;
  const json = flags['json'] !== undefined;
  const { list, conditions } = await openList(call);
  const select = ({ db }: Workspace): Selection => pickJobs(list, conditions, config.values.max, knownSessions(db));

  if (flags['check'] || config.values.dry_run) {
    const workspace = await currentWorkspace(config);
    searchLegacy(workspace);
    const selection = select(workspace);
    explain(list, selection);
    if (flags['check']) return (await import('./check-rows')).checkRows(selection.picked, { json });
    printRows(selection, 'WOULD START', json);
    printTotal(selection.picked.length, json);
    say('This was a dry run: nothing was started.');
    return 0;
  }

  const workspace = openWorkspace(config.values);
  logCommand(config);
  await refresh(workspace);
  let selection = select(workspace);
  // With nothing to start, as in most calls from cron, no supervisor is needed.
  if (selection.picked.length > 0) {
    startJobs(workspace, callerOf(config), () => {
      // Again under the lock: another call may have been faster.
      selection = select(workspace);
      return selection.picked.map((job) => ({ ...job, title: job.title || config.values.title || job.id }));
    });
  }
  const ids = selection.picked.map(({ id }) => id);
  explain(list, selection);
  printRows(selection, 'STARTING', json);
  try {
    await untilStartedWithBar(workspace, ids);
  } finally {
    printTotal(ids.length, json);
  }
  return 0;
}

function explain(list: JobList, selection: Selection): void {
  const skips = selection.skipped.map(({ job, reason }) => `SKIPPING ${job.id}: ${reason}`);
  process.stderr.write(`${[...skips, ...selectionSummary(list, selection)].map(plainLine).join('\n')}\n`);
}

function printRows({ picked }: Selection, action: string, json: boolean): void {
  if (json) printJson(picked.map(({ id, command, columns }) => ({ id, command, columns })));
  else printLines(picked.map(({ id, command }) => plainLine(`${action} ${id}: ${command}`)));
}

function printTotal(count: number, json: boolean): void {
  (json ? process.stderr : process.stdout).write(`TOTAL_LAUNCHES: ${count}\n`);
}
