import { openWorkspace } from '../../store/workspace';
import { refresh } from '../../supervisor/operations/refresh';
import { type NewJob, refuseUnsafeJob, startJobs, untilStarted } from '../../supervisor/operations/start';
import { UsageError } from '../../system/errors';
import { quoteWords } from '../../system/shell';
import { callerOf, logCommand } from '../caller';
import { say } from '../output/print';
import type { ScreenerCall } from '../screener-variables';

export async function run({ args: [id = '', ...words], config }: ScreenerCall): Promise<number> {
  if (words[0]?.startsWith('--') && words[0] !== '--') {
    throw new UsageError(`Options go before the id: screener start ${words[0]} ${id} <command>. Nothing was started.`);
  }
  const command = words[0] === '--' ? quoteWords(words.slice(1)) : words.join(' ');
  let job: NewJob = { id, command, title: config.values.title || id, columns: {}, env: {} };
  refuseUnsafeJob(job);
  if (config.values.executor === 'slurm') job = await (await import('../placing')).placeOneOnSlurm(job, config.values);
  if (config.values.dry_run) {
    say(`Would start ${id}: ${command || 'bash'}`);
    return 0;
  }
  const workspace = openWorkspace(config.values);
  logCommand(config);
  await refresh(workspace);
  await untilStarted(
    workspace,
    startJobs(workspace, callerOf(config), () => [job]),
  );
  say(`Started ${id}.`);
  if (config.values.auto_attach) await (await import('../attaching')).attachIfPossible(workspace, id);
  return 0;
}
