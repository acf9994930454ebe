import { UserError } from '../system/errors';
import type { Goal } from './goal';
import { copyOn, type Job, wayOf } from './job';
import { askStatus, isGone } from './roles';
import { STAGES, serviceAt } from './stage';

/** Points the journal the way that the verb goes, or refuses the verb. This is in memory until a step begins. */
export async function orient(job: Job, goal: Goal): Promise<void> {
  const { journal, route } = job;
  const returning = goal.intent === 'failback';
  const { resource } = journal.entry;
  if (returning && journal.entry.stage === 'new') await adoptSwitch(job);
  const { stage, diverged } = journal.entry;
  const service = serviceAt(stage);
  const turns = returning !== journal.entry.returning;

  if (service === 'down') {
    if (!turns && goal.until === 'switched' && (stage !== 'promoting' || (goal.forcible && job.values.force))) return;
    // The new side was lost in the middle of the cut-over, so only force can bring back the old one.
    if (turns && goal.forcible && job.values.force && !diverged && isGone((await askStatus(job, wayOf(job))).to)) {
      return journal.update({ returning, stage: 'syncing' });
    }
    const verb = journal.entry.returning ? 'failback' : stage === 'promoting' ? 'failover' : 'migrate';
    const command = `football ${verb}${stage === 'promoting' ? ' --force' : ''}`;
    throw new UserError(
      `${resource} is in the middle of a cut-over (${STAGES[stage].text}). End it with "${command}".`,
    );
  }
  if (goal.until === 'rebuilt') return;
  if (goal.until === 'cleaned') {
    if (service === 'to' && !turns) return;
    const why = service === 'to' ? `serves on ${route.source.name} again` : 'has not been switched';
    throw new UserError(`${resource} ${why}, so there is no old copy to remove.`);
  }
  if (stage === 'new' && !goal.begins)
    throw new UserError(`${resource} is not replicating. Run migrate_prepare first.`);
  if (!turns) return;

  const way = wayOf(job);
  if (service === 'from') {
    throw new UserError(
      returning
        ? `${resource} has not left ${way.from.name}, so there is nothing to fail back.`
        : `${resource} serves on ${way.from.name}, and a failback has begun. End it with "football failback".`,
    );
  }
  if (stage === 'cleaning' || stage === 'cleaned') {
    throw new UserError(`The old copy on ${way.from.name} was removed. To return, migrate with the sites swapped.`);
  }
  if (diverged) {
    throw new UserError(
      `${copyOn(job, way.from)} has diverged since the forced promotion. Run "football resync" first.`,
    );
  }
  journal.update({ returning, stage: 'replicating', bytes: 0, switchedAt: null });
}

/** A switch that was made by hand or from another machine has no journal here, but the roles tell. */
async function adoptSwitch(job: Job): Promise<void> {
  const way = wayOf(job);
  const { from, to } = await askStatus(job, way);
  if (to !== 'primary') {
    throw new UserError(
      `No journal says that ${way.to.name} serves, and it is ${to}, so there is nothing to fail back.`,
    );
  }
  job.journal.update({ stage: 'switched', diverged: from === 'primary' || from === 'diverged' });
}
