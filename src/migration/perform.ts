import { errorMessage, UsageError, UserError } from '../system/errors';
import { orient } from './direction';
import { announceDowntime } from './downtime';
import { takeName } from './exclusive';
import { asSentence, EXIT, exitCodeOf } from './exits';
import { GOALS, type GoalVerb } from './goal';
import { createJob, type Job } from './job';
import { play } from './playbook';
import { checkAbilities } from './preflight';
import { readJournalOf, resolveRequest } from './request';
import { resync } from './resync';
import { findSite } from './route';
import { STAGES, serviceAt } from './stage';
import { isDown, step } from './step';
import type { Frame } from './tools';

export interface Order {
  verb: GoalVerb;
  resource: string;
  target: string | undefined;
  /** For `resync`: the side to lose. */
  discard: string | undefined;
}

/** Runs one of the verbs that change a resource. */
export async function perform(frame: Frame, order: Order): Promise<void> {
  const { config, output } = frame;
  const { values } = config;
  const { verb, resource, target } = order;
  const goal = GOALS[verb];
  // A conf file may set them for the verbs that they are meant for.
  if (values.force && !goal.forcible && config.origins.force === 'option') {
    throw new UsageError(`--force is for failover and failback, not for ${verb}.`);
  }
  if (values.cleanup && verb !== 'migrate' && verb !== 'migrate_cleanup' && config.origins.cleanup === 'option') {
    throw new UsageError(`--cleanup is for migrate, not for ${verb}.`);
  }
  if (!values.dry_run) await takeResource(frame, resource);

  const entry = readJournalOf(config, resource);
  const wasDown = entry !== undefined && serviceAt(entry.stage) === 'down';
  if (wasDown) {
    announceDowntime({ output, values });
    output.say(`${resource} has been down since ${entry.downSince}: an earlier run ended ${STAGES[entry.stage].text}.`);
  }
  let job: Job | undefined;
  try {
    const eitherWay = verb === 'failback' || verb === 'resync';
    const found = resolveRequest(config, { resource, target, eitherWay }, entry);
    job = await createJob(frame, { ...found, intent: goal.intent, readOnly: values.dry_run });
    checkAbilities(job, goal);
    if (!values.dry_run) await endLeftovers(job);
    if (verb === 'resync') {
      await orient(job, goal);
      await resync(job, discardedSite(job, order.discard));
    } else await play(job, goal, verb === 'migrate' && values.cleanup);
  } catch (error) {
    const down = !values.dry_run && (job ? isDown(job) : wasDown);
    // These three already say how the critical section ended.
    const told: readonly number[] = [EXIT.critical, EXIT.serious, ...(job?.journal.isOpen ? [EXIT.interrupted] : [])];
    if (!down || told.includes(exitCodeOf(error))) throw error;
    throw new UserError(`${asSentence(error)} The journal says that the workload is still down.`, EXIT.critical);
  } finally {
    if (job) await closeEngine(job);
  }
}

export async function takeResource({ config }: Frame, resource: string): Promise<void> {
  if (await takeName(config.values.football_logdir, `resource ${resource}`)) return;
  throw new UserError(`Another football is working on ${resource}. Nothing was changed.`);
}

export async function closeEngine(job: Job): Promise<void> {
  try {
    await job.interrupts.shield(() => step(job, 'closing', async () => job.engine.close?.()));
  } catch (error) {
    job.output.warn(errorMessage(error));
  }
}

async function endLeftovers(job: Job): Promise<void> {
  const found = job.leftovers.endEarlier();
  if (found.length === 0) return;
  job.output.say(`Ending what an earlier run left running: process ${found.join(', ')}.`);
  await job.context.waitFor('those processes to end', async () => job.leftovers.endEarlier().length === 0);
}

function discardedSite({ values, route }: Job, given: string | undefined): string | undefined {
  if (given === undefined) return undefined;
  const { name } = findSite(values.sites, given, route.definition);
  if (name === route.source.name || name === route.target.name) return name;
  throw new UsageError(`--discard must be ${route.source.name} or ${route.target.name}, but is "${given}".`);
}
