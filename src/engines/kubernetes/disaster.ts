import { UserError } from '../../system/errors';
import type { Site } from '../context';
import type { Way } from '../engine';
import { ask, promote } from './handover';
import type { Job } from './job';
import { allIn, replicationsOf, SECONDARY } from './replication';
import { scaleDown } from './scaling';
import { lookAtStandby, missingObjects } from './staging';
import { save, survey } from './survey';

export async function describeLoss(job: Job, { from, to }: Way): Promise<string> {
  const { claims, lastSync, diverged, whole } = job.saved.get();
  const replaying = whole || allIn(['replaying', 'ready'], await job.replications(to), claims);
  if (replaying !== true) {
    throw new UserError(`${to.name} is not known to hold a whole copy, so it is not promoted: ${replaying}.`);
  }
  if (diverged === to.name) return `every write on ${from.name} since the forced failover to it`;
  return `every write after the last sync${lastSync ? `; the latest that football saw was at ${lastSync}` : ''}`;
}

/** Brings the volumes up on `to` from the saved objects. The operator forces the promotion by itself. */
export async function forcePromote(job: Job, { from, to }: Way): Promise<void> {
  const { objects, claims } = job.saved.get();
  const standby = await lookAtStandby(job, to, objects);
  job.saved.update({ primary: to.name, diverged: from.name, stopped: true });
  await job.attempt(
    (seconds) => fence(job, from, seconds),
    `Make sure that the workload on ${from.name} serves nobody: if that site returns, it is primary too.`,
  );
  await job.on(to).create(missingObjects(objects, standby, 'primary'));
  await promote(job, to, replicationsOf(standby, claims));
}

/** Discards the copy on `to`. This is the only place that ever asks the operator for a resync. */
export async function resync(job: Job, { from, to }: Way): Promise<void> {
  const primary = await survey(job, from);
  const serving = allIn(['primary'], primary.found, primary.claims);
  if (serving !== true)
    throw new UserError(`Nothing is discarded, because on ${from.name}, ${serving} is not primary.`);
  const standby = await lookAtStandby(job, to, primary.wanted);
  save(job, from, primary);
  job.saved.update({ diverged: to.name, whole: false });
  await scaleDown(job, to, standby, primary.claims);

  // A new replication belongs to a site that was set up afresh, and has no old copy to discard.
  const existing = replicationsOf(standby, primary.claims).filter(({ spec }) => spec.replicationState !== 'resync');
  await job.on(to).create(missingObjects(primary.wanted, standby, 'secondary'));
  if (existing.length === 0) return;
  await ask(job, to, existing, 'secondary');
  await job.waitForPhase(`${to.name} to be demoted`, to, SECONDARY);
  await ask(job, to, existing, 'resync');
}

/** A site that is said to be gone may still answer, and then it must not stay a second primary. */
async function fence(job: Job, site: Site, seconds: number): Promise<void> {
  if (job.silentSite === site.name) throw new UserError(`${site.name} cannot be stopped or demoted.`);
  const found = await job.look(site);
  await job.attempt(() => scaleDown(job, site, found, job.saved.get().claims, seconds), 'It is demoted all the same.');
  await ask(job, site, found, 'secondary');
  await job.waitForPhase(`the last writes on ${site.name} to reach the other site`, site, ['ready'], seconds);
}
