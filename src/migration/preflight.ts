import { UsageError } from '../system/errors';
import type { Goal } from './goal';
import { checkHookSyntax } from './hooks';
import { can, type Job, wayOf } from './job';
import { step } from './step';

const VERBS = { failback: 'failback', force: 'failover --force', resync: 'resync' } as const;
type Needed = keyof typeof VERBS;

/** The verbs that the job's engine cannot do. */
export function missingVerbs(job: Job): string[] {
  return (Object.keys(VERBS) as Needed[]).filter((ability) => !can(job, ability)).map((ability) => VERBS[ability]);
}

export function checkAbilities(job: Job, goal: Goal): void {
  const needed: Needed[] = goal.intent === 'failback' || goal.intent === 'resync' ? [goal.intent] : [];
  if (job.values.force && goal.forcible) needed.push('force');
  const missing = needed.find((ability) => !can(job, ability));
  if (missing) throw new UsageError(`The engine ${job.route.definition.name} cannot do ${VERBS[missing]}.`);
}

/** Changes nothing. */
export async function preflight(job: Job, goal: Goal): Promise<void> {
  const { output, journal } = job;
  const { hooks } = journal.entry;
  output.phase('check');
  await checkHookSyntax(job);
  await step(job, 'check', () => job.engine.check(wayOf(job)));
  // Two resources must not fill one place at the same time.
  const places = job.readOnly ? undefined : await step(job, 'check', async () => job.engine.places?.(wayOf(job)));
  for (const place of places ?? []) await job.context.lock(place);
  if (goal.until === 'switched' && hooks.stop_cmd === '' && !job.engine.stopWorkload) {
    output.warn('stop_cmd is not set: make sure that nothing writes during the cut-over.');
  } else if (hooks.stop_cmd !== '' && hooks.start_cmd === '' && !job.engine.startWorkload) {
    output.warn('start_cmd is not set, so the workload stays stopped, also after a rollback.');
  }
  const earlier = journal.superseded;
  if (earlier && earlier.stage !== 'cleaned') {
    const left = earlier.returning ? earlier.target : earlier.source;
    output.warn(`The old copy that an earlier migration kept on ${left} is left to you from now on.`);
  }
}
