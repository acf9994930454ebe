import type { Role } from '../engines/engine';
import { errorMessage, UserError } from '../system/errors';
import { orient } from './direction';
import { needsForce } from './disaster';
import { isNameTaken } from './exclusive';
import { exitCodeOf } from './exits';
import { GOALS, type GoalVerb } from './goal';
import { createJob, type Job, wayOf } from './job';
import { closeEngine } from './perform';
import { checkAbilities, missingVerbs, preflight } from './preflight';
import { readJournalOf, resolveRequest } from './request';
import { askStatus, proveSwitched } from './roles';
import { STAGES, type Stage, serviceAt } from './stage';
import { isDown, step } from './step';
import type { Frame } from './tools';

export interface CheckReport {
  resource: string;
  engine: string | null;
  source: string | null;
  target: string | null;
  /** `ready` to begin or go on, or `finished` already. */
  result: 'ready' | 'finished' | 'failed';
  error: string | null;
  exitCode: number;
  warnings: string[];
  /** The verbs that the engine cannot do. */
  unsupported: string[];
  /** What the migration takes up on the receiving side. */
  places: string[];
}

/** The preflight of a verb. It changes nothing, and reports a failure instead of throwing it. */
export async function checkResource(
  frame: Frame,
  verb: GoalVerb,
  resource: string,
  target?: string,
): Promise<CheckReport> {
  const goal = GOALS[verb];
  let job: Job | undefined;
  let places: string[] = [];
  let outcome: Pick<CheckReport, 'result' | 'error' | 'exitCode'>;
  try {
    const eitherWay = verb === 'failback' || verb === 'resync';
    const found = resolveRequest(frame.config, { resource, target, eitherWay }, readJournalOf(frame.config, resource));
    job = await createJob(frame, { ...found, intent: goal.intent, readOnly: true });
    checkAbilities(job, goal);
    await orient(job, goal);
    places = await placesOf(job);
    outcome = { result: await checkJob(job, verb), error: null, exitCode: 0 };
  } catch (error) {
    outcome = { result: 'failed', error: frame.output.mask(errorMessage(error)), exitCode: exitCodeOf(error) };
  }
  if (job) await closeEngine(job);
  const { engine = null, source = null, target: to = null } = job?.journal.entry ?? {};
  const unsupported = job ? missingVerbs(job) : [];
  return { resource, engine, source, target: to, ...outcome, warnings: frame.output.warnings, unsupported, places };
}

async function checkJob(job: Job, verb: GoalVerb): Promise<'ready' | 'finished'> {
  const { resource, stage } = job.journal.entry;
  const goal = GOALS[verb];
  const way = wayOf(job);
  if (await isNameTaken(job.values.football_logdir, `resource ${resource}`)) {
    job.output.warn(`A football is working on ${resource} now.`);
  }
  if (isDown(job)) throw new UserError(`${resource} is down, in the middle of a cut-over (${STAGES[stage].text}).`);
  if (verb === 'resync') return 'ready';
  if (serviceAt(stage) === 'to') {
    await proveSwitched(job, way);
    const cleans = verb === 'migrate_cleanup' || (verb === 'migrate' && job.values.cleanup);
    if (!cleans || stage === 'cleaned') return 'finished';
    if (stage !== 'cleaning') await step(job, 'the proof before the cleanup', () => job.engine.checkCleanup(way));
  } else if (!(goal.forcible && job.values.force && (await needsForce(job)))) await preflight(job, goal);
  return 'ready';
}

async function placesOf(job: Job): Promise<string[]> {
  const way = wayOf(job);
  const { engine, resource } = job.journal.entry;
  return step(job, 'check', async () => job.engine.places?.(way) ?? [`${engine}:${way.to.name}/${resource}`]);
}

export interface StatusReport {
  resource: string;
  engine: string;
  source: { name: string; role: Role };
  target: { name: string; role: Role };
  stage: Stage;
  returning: boolean;
  /** `null` while the workload is down, and where nothing tells. */
  serving: 'source' | 'target' | null;
  diverged: boolean;
  running: boolean;
  lagBytes: number | null;
  lagSeconds: number | null;
  detail: string;
  downSince: string | null;
  switchedAt: string | null;
  downtimeSeconds: number | null;
  bytes: number;
}

export async function reportStatus(frame: Frame, resource: string, target?: string): Promise<StatusReport> {
  const found = resolveRequest(
    frame.config,
    { resource, target, eitherWay: true },
    readJournalOf(frame.config, resource),
  );
  const job = await createJob(frame, { ...found, intent: 'status', readOnly: true });
  try {
    const { entry } = job.journal;
    const { engine, stage, returning, diverged, downSince, switchedAt, downtimeSeconds, bytes } = entry;
    const { from, to, lagBytes, lagSeconds, detail } = await askStatus(job, wayOf(job));
    const [sourceRole, targetRole] = returning ? [to, from] : [from, to];
    const service = stage === 'new' ? byRoles(from, to) : serviceAt(stage);
    return {
      resource,
      engine,
      source: { name: entry.source, role: sourceRole },
      target: { name: entry.target, role: targetRole },
      stage,
      returning,
      serving: service === 'down' ? null : (service === 'to') === returning ? 'source' : 'target',
      diverged: diverged || from === 'diverged' || to === 'diverged',
      running: await isNameTaken(job.values.football_logdir, `resource ${resource}`),
      ...{ lagBytes, lagSeconds, detail: frame.output.mask(detail), downSince, switchedAt, downtimeSeconds, bytes },
    };
  } finally {
    await closeEngine(job);
  }
}

function byRoles(from: Role, to: Role): 'from' | 'to' | 'down' {
  if ((from === 'primary') === (to === 'primary')) return from === 'copy' ? 'from' : 'down';
  return from === 'primary' ? 'from' : 'to';
}
