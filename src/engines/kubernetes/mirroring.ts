import { UserError } from '../../system/errors';
import type { Lag, Way } from '../engine';
import type { Job } from './job';
import { type Evidence, measureLag, oldestSync } from './lag';
import type { BothSites } from './preflight';
import { allIn, replicationsOf, stateSpec, wantsPrimary } from './replication';
import { missingObjects } from './staging';
import { save } from './survey';

/**
 * The standby gets its volumes and a secondary replication long before the cut-over. Its operator then has to find
 * the mirrored images, so a wrong secret or a missing pool mapping shows while the service still runs.
 */
export async function startMirroring(job: Job, { from, to }: Way, { primary, standby }: BothSites): Promise<void> {
  save(job, from, primary);
  await job.on(from).create(missingObjects(primary.wanted, primary.found, 'primary'));
  await job.on(to).create(missingObjects(primary.wanted, standby, 'secondary'));
}

export async function gatherEvidence(job: Job, { from, to }: Way): Promise<Evidence> {
  const [primary, standby] = await Promise.all([job.replications(from), job.replications(to)]);
  const maxLagSeconds = job.context.values.kube_max_lag;
  return { primary, standby, classes: job.saved.get().objects, maxLagSeconds, now: Date.now() };
}

/** One look at the mirror. An error that it reports is only a reason to look again: it never starts a resync. */
export async function lookAtMirror(job: Job, way: Way): Promise<Lag> {
  const { claims } = job.saved.get();
  const evidence = await gatherEvidence(job, way);
  const demoted = replicationsOf(evidence.primary, claims).find((each) => !wantsPrimary(each));
  const promoted = replicationsOf(evidence.standby, claims).find(wantsPrimary);
  if ((demoted || promoted) && !job.context.dryRun) {
    const [changed, site] = demoted ? [demoted, way.from] : [promoted, way.to];
    const { dataSource, replicationState } = changed?.spec ?? {};
    throw new UserError(`Someone else has set ${dataSource?.name} on ${site.name} to "${replicationState}".`);
  }
  const lastSync = oldestSync(evidence.primary, claims);
  if (lastSync) job.saved.update({ lastSync });
  const { done, ...lag } = measureLag(claims, evidence);
  if (lag.caughtUp) job.saved.update({ whole: true });
  job.context.progress(done, claims.length, 'items');
  if (job.context.intent !== 'resync') return lag;

  // Left at "resync", the operator could discard the copy again by itself.
  const rebuilding = replicationsOf(evidence.standby, claims).filter(({ spec }) => spec.replicationState === 'resync');
  const rebuilt = rebuilding.filter((each) => allIn(['replaying'], [each], [each.spec.dataSource.name]) === true);
  await job.on(way.to).patch(rebuilt, { spec: stateSpec('secondary') });
  if (rebuilding.length > 0) return { caughtUp: false, downtimeSeconds: null, detail: `rebuilding; ${lag.detail}` };
  if (lag.caughtUp) job.saved.update({ diverged: null });
  return lag;
}
