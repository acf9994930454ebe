import { selectionSummary } from '../../joblist/summary';
import { cellOf } from '../../queue/row';
import { opensGates, ruleOptions } from '../../queue/rules';
import { holdText } from '../../store/campaigns/overview';
import type { Database } from '../../store/database';
import { searchLegacy } from '../../store/legacy/catch-up';
import { openWorkspace } from '../../store/workspace';
import { campaignNameOf } from '../../supervisor/operations/campaign-control';
import { planQueue, type QueuePlan, type QueueRequest, queueRows } from '../../supervisor/operations/campaign-queue';
import { refresh } from '../../supervisor/operations/refresh';
import { UsageError } from '../../system/errors';
import { quoteWords } from '../../system/shell';
import { plainLine, plural } from '../../system/text';
import { callerOf, logCommand } from '../caller';
import { currentWorkspace } from '../looking';
import { printJson, printLines, say, warn } from '../output/print';
import type { ScreenerCall } from '../screener-variables';
import { openList } from './open-list';

const NAMED = 10;

export async function run(call: ScreenerCall): Promise<number> {
  try {
    await queue(call);
    return 0;
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    throw new UsageError(`${error.message.replace(/ Nothing was \w+\.$/, '')} Nothing was queued.`);
  }
}

async function queue(call: ScreenerCall): Promise<void> {
  const { config, flags } = call;
  const { dry_run, max, title } = config.values;
  const estimate = flags['estimate']?.at(-1);
  if (estimate !== undefined && !dry_run) throw new UsageError('--estimate only predicts, and needs --dry-run.');
  const { list, conditions } = await openList(call);
  const name = flags['name']?.at(-1) ?? campaignNameOf(list.header.file);
  const request: QueueRequest = { name, list, conditions, max, title, options: flags };

  const workspace = dry_run ? await currentWorkspace(config) : openWorkspace(config.values);
  if (dry_run) searchLegacy(workspace);
  else {
    logCommand(config);
    await refresh(workspace);
  }
  const plan = dry_run ? planQueue(workspace.db, request) : queueRows(workspace, callerOf(config), request);
  const { picked } = plan.selection;
  explain(workspace.db, request, plan);

  const json = flags['json'] !== undefined;
  if (estimate !== undefined) (await import('../campaigns/estimate')).printEstimate(list, plan, estimate, json);
  else if (json) printJson(picked.map(({ id, command, columns }) => ({ id, command, columns })));
  else if (dry_run) printLines(picked.map(({ id, command }) => plainLine(`WOULD QUEUE ${id}: ${command}`)));
  (json ? process.stderr : process.stdout).write(`TOTAL_QUEUED: ${picked.length}\n`);
  if (dry_run) say('This was a dry run: nothing was queued.');
  else if (picked.length > 0) say(`To watch it: screener ${quoteWords(['campaign', 'show', name])}`);
}

function explain(db: Database, { name, list }: QueueRequest, { earlier, rules, selection }: QueuePlan): void {
  const { skipped, picked } = selection;
  for (const { job, reason } of skipped.slice(0, NAMED)) say(`SKIPPING ${job.id}: ${reason}`);
  if (skipped.length > NAMED) say(`SKIPPING ${skipped.length - NAMED} more`);
  for (const line of selectionSummary(list, selection)) say(line);
  if (!earlier && picked.length === 0) return;
  say(`${earlier ? 'Campaign' : 'New campaign'} ${name}: ${ruleOptions(rules).join(' ') || 'no limits'}`);

  const sql = "SELECT 1 FROM sessions WHERE id = ? AND state = 'queued' AND command != ?";
  const edited = skipped.filter(({ job }) => db.get(sql, job.id, job.command));
  if (edited[0]) {
    const rows = `${plural(edited.length, 'queued row')}, first "${edited[0].job.id}"`;
    warn(`The list has another command for ${rows}. The queued one stays; to replace it, kill and forget the row.`);
  }
  if (earlier?.hold && earlier.hold.kind !== 'cancelled') {
    warn(`The campaign stays ${earlier.hold.kind} (${holdText(earlier.hold)}) until "campaign resume".`);
  }
  if (earlier?.gated && !opensGates(rules)) warn('Its rows wait at their gates until "continue".');
  const classes = new Set(list.jobs.map(({ columns }) => cellOf({ cells: columns }, rules.classColumn)));
  for (const { value } of rules.shares.filter((share) => !classes.has(share.value))) {
    warn(`No row of ${list.header.file} has "${value}" as its ${rules.classColumn}, so that --share applies to none.`);
  }
}
