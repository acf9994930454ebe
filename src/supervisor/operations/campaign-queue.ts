import { lineError } from '../../joblist/cells';
import type { Condition } from '../../joblist/conditions';
import type { Job, JobList } from '../../joblist/job-list';
import { pickJobs, type Selection } from '../../joblist/selection';
import { applyOptions, type RuleOptions } from '../../queue/options';
import { type OrderedJob, orderJobs } from '../../queue/order';
import { cellOf } from '../../queue/row';
import { NO_RULES, opensGates, type Rules } from '../../queue/rules';
import { idProblem } from '../../session/id';
import { addAfter, afterOf } from '../../store/campaigns/after';
import { type Campaign, createCampaign, findCampaign, saveCampaign } from '../../store/campaigns/campaigns';
import { unmarkCanaries } from '../../store/campaigns/canaries';
import { addRow } from '../../store/campaigns/rows';
import { storeContext } from '../../store/contexts';
import type { Database } from '../../store/database';
import { stateOf } from '../../store/sessions';
import type { Workspace } from '../../store/workspace';
import { UsageError } from '../../system/errors';
import { refuseLateGates, refuseManyClasses, withRules } from './campaign-control';
import { type Caller, changeAndPoke, enqueue } from './start';

export interface QueueRequest {
  name: string;
  list: JobList;
  conditions: readonly Condition[];
  /** The most rows to add; 0 is no limit. */
  max: number;
  options: RuleOptions;
  /** For rows without a title of their own. */
  title: string;
}

export interface QueuePlan {
  /** The campaign of that name before this call. */
  earlier: Campaign | undefined;
  rules: Rules;
  selection: Selection;
  rows: OrderedJob[];
}

/** football keeps its gate on with the first, whatever its options say. Other jobs may know the second. */
const GATE_ON = { screener_gate: '1', enable_migrate_waiting: '1' };

/** Checks the whole request and says what it would queue. It changes nothing. */
export function planQueue(db: Database, { name, list, conditions, max, options }: QueueRequest): QueuePlan {
  const problem = idProblem(name)?.replace(/,.*/, '');
  if (problem)
    throw new UsageError(`The campaign's name ${JSON.stringify(name)} ${problem}; give another with --name.`);
  const earlier = findCampaign(db, name);
  // What "run" counts once, a queue keeps to for good.
  const standing = conditions.filter(({ maxPer }) => maxPer > 0).map(({ column, maxPer }) => `${column}:${maxPer}`);
  const rules = applyOptions(
    earlier?.rules ?? { ...NO_RULES, timezone: ownTimezone(options) },
    { ...options, limit: [...standing, ...(options['limit'] ?? [])] },
    list.header,
  );
  if (earlier) refuseLateGates(db, earlier, rules);

  const known = { stateOf: (id: string) => stateOf(db, id), afterOf: (id: string) => afterOf(db, id), active: [] };
  const unlimited = conditions.map((condition) => ({ ...condition, maxPer: 0 }));
  const selection = pickJobs(list, unlimited, max, known);
  const classes = new Set(selection.picked.map(({ columns }) => cellOf({ cells: columns }, rules.classColumn)));
  refuseManyClasses(rules, classes.size);
  if (earlier?.gated || opensGates(rules)) for (const job of selection.picked) refuseGateOff(list, job);
  return { earlier, rules, selection, rows: orderJobs(list, selection.picked, known) };
}

/** Adds the request's new rows to its campaign, all or none, and takes on its rules. */
export function queueRows(workspace: Workspace, caller: Caller, request: QueueRequest): QueuePlan {
  const { db } = workspace;
  const { name, list, title } = request;
  return changeAndPoke(workspace, () => {
    const plan = planQueue(db, request);
    const { earlier, rules, rows } = plan;
    if (rows.length === 0) {
      if (earlier) saveCampaign(db, withRules(db, earlier, rules));
      return plan;
    }
    const now = Date.now();
    const contextId = storeContext(db, caller.context);
    const campaign = withRules(db, earlier ? reopened(db, earlier) : createCampaign(db, name, contextId, now), rules);
    saveCampaign(db, {
      ...campaign,
      file: list.header.file,
      columns: [...new Set([...campaign.columns, ...list.header.names.filter(Boolean)])],
      contextId,
      endedAt: null,
    });
    const detail = `by ${caller.user}, in the campaign ${name}`;
    for (const { job, priority } of rows) {
      const env = campaign.gated ? { ...job.env, ...GATE_ON } : job.env;
      enqueue(db, { ...job, env, title: job.title || title || job.id }, contextId, now, detail);
      addRow(db, campaign.id, job.id, priority);
    }
    for (const { job, after } of rows) for (const id of after) addAfter(db, job.id, id);
    return plan;
  });
}

/** Rows that come after the end are a new batch: they get their own trial, and their own figures. */
function reopened(db: Database, campaign: Campaign): Campaign {
  const cancelled = campaign.hold?.kind === 'cancelled';
  if (campaign.endedAt === null && !cancelled) return campaign;
  if (campaign.canaryPassed || cancelled) unmarkCanaries(db, campaign.id);
  const figures = { firstStartAt: null, tally: { ended: 0, failed: 0 }, runs: 0, runTime: 0, cancelledRows: 0 };
  return { ...campaign, ...figures, hold: cancelled ? null : campaign.hold, canaryPassed: false };
}

function ownTimezone(options: RuleOptions): string {
  return options['timezone'] ? '' : (Intl.DateTimeFormat().resolvedOptions().timeZone ?? '');
}

/** A row that asks for the opposite is more likely a mistake than something to overrule. */
function refuseGateOff(list: JobList, { line, command, env }: Job): void {
  const inCommand = [...command.matchAll(/\benable[-_]migrate[-_]waiting=['"]?(\w*)/g)].map(([, text]) => text ?? '');
  const off = [env['enable_migrate_waiting'] ?? '1', ...inCommand].some((text) => /^(0|false|no|off)$/i.test(text));
  if (!off) return;
  const problem =
    'it turns enable_migrate_waiting off, but --cutover-window and --cutovers need the gate of every row.';
  throw lineError(list.header.file, line, problem);
}
