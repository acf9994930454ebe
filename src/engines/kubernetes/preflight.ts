import { UsageError, UserError } from '../../system/errors';
import type { Site } from '../context';
import type { Way } from '../engine';
import type { Job } from './job';
import { ForbiddenError, type Permission } from './kubectl';
import { counterpart, type KubeObject, named, title, type Workload } from './objects';
import { replicationsOf } from './replication';
import { lookAtStandby, missingObjects } from './staging';
import { type Survey, survey } from './survey';
import { type Group, imagesOf, isUp, mountedClaims, needsOf, owns, podsUsing, workloadsUsing } from './workloads';

export interface BothSites {
  primary: Survey;
  standby: KubeObject[];
}

/** Reads both sites, and refuses a pair that cannot replicate from `from` to `to`. */
export async function lookAtBoth(job: Job, { from, to }: Way): Promise<BothSites> {
  const diverged = job.saved.find()?.diverged;
  if (diverged) {
    throw new UserError(`The copy on ${diverged} has diverged in a forced failover. "football resync" rebuilds it.`);
  }
  const primary = await survey(job, from);
  const standby = await lookAtStandby(job, to, primary.wanted);
  const [here, there] = [primary.found, standby].map((found) => named(found, 'PersistentVolumeClaim', job.claim));
  if (there && here?.metadata.uid === there.metadata.uid) {
    throw new UsageError(`${from.name} and ${to.name} are the same cluster.`);
  }
  for (const { spec } of replicationsOf(standby, primary.claims)) {
    if (spec.replicationState === 'secondary') continue;
    throw new UserError(
      `${spec.dataSource.name} must be secondary on ${to.name}, but is set to "${spec.replicationState}". ` +
        'If that copy is to be discarded, "football resync" rebuilds it.',
    );
  }
  return { primary, standby };
}

/** Finds what would make a cut-over fail, while nothing is scaled down yet. */
export async function preflight(job: Job, way: Way): Promise<BothSites> {
  const { from, to } = way;
  const { primary, standby } = await lookAtBoth(job, way);
  refuseUnstoppable(from, primary.found, primary);
  refuseRunning(to, standby, primary.claims);
  for (const workload of primary.workloads) checkWorkload(job, way, workload, standby, primary.claims);
  const toCreate = primary.workloads.filter((workload) => !counterpart(standby, workload));
  await checkNeeds(job, to, toCreate, standby, primary.claims);
  await checkPermissions(job, from, primary, missingObjects(primary.wanted, primary.found, 'primary'));
  await checkPermissions(job, to, primary, [...missingObjects(primary.wanted, standby, 'secondary'), ...toCreate]);
  const workloads = primary.workloads.map((each) => `${title(each)} (${each.spec.replicas})`).join(', ');
  job.context.say(`Claims that switch together: ${primary.claims.join(', ')}. Workloads: ${workloads || 'none'}.`);
  return { primary, standby };
}

/** Refuses a group that scaling down would not stop, or would destroy. */
export function refuseUnstoppable(site: Site, found: readonly KubeObject[], { claims, workloads }: Group): void {
  const stray = podsUsing(found, claims).find((pod) => !workloads.some((workload) => owns(workload, pod)));
  if (stray) {
    throw new UserError(
      `${title(stray)} on ${site.name} uses one of the claims, and no Deployment or StatefulSet that can be scaled ` +
        'down owns it. End it first.',
    );
  }
  const deleting = workloads.find(({ spec }) => spec.persistentVolumeClaimRetentionPolicy?.whenScaled === 'Delete');
  if (deleting) {
    throw new UserError(
      `${title(deleting)} on ${site.name} deletes its claims when it is scaled down. ` +
        'Set its spec.persistentVolumeClaimRetentionPolicy.whenScaled to Retain.',
    );
  }
}

/** A pod that waits on the standby would start the moment it is promoted. */
export function refuseRunning(site: Site, found: readonly KubeObject[], claims: readonly string[]): void {
  const user = workloadsUsing(found, claims).find(({ spec }) => spec.replicas > 0) ?? podsUsing(found, claims)[0];
  if (user)
    throw new UserError(`${title(user)} on ${site.name} uses one of the claims. Scale it down to 0, or end it.`);
}

function checkWorkload(job: Job, { from, to }: Way, workload: Workload, standby: KubeObject[], claims: string[]): void {
  const warn = (text: string): void => job.context.warn(`${title(workload)} ${text}`);
  const there = counterpart(standby, workload);
  if (there && !workloadsUsing([there], claims).length) {
    throw new UserError(`${title(there)} on ${to.name} is another one: it uses none of the claims.`);
  }
  if (there && imagesOf(there) !== imagesOf(workload)) {
    warn(`runs ${imagesOf(workload)} on ${from.name}, but will run ${imagesOf(there)} on ${to.name}.`);
  }
  if (!isUp(workload)) warn(`is not fully ready on ${from.name}. After the switch all its replicas must get ready.`);
  const owner = workload.metadata.ownerReferences?.find(({ controller }) => controller);
  if (owner) warn(`belongs to ${owner.kind} ${owner.name}, which may scale it up again. Pause that in stop_cmd.`);
}

async function checkNeeds(
  job: Job,
  to: Site,
  toCreate: Workload[],
  standby: KubeObject[],
  claims: string[],
): Promise<void> {
  const needs = toCreate.flatMap(needsOf);
  const lacking = toCreate
    .flatMap(({ spec }) => mountedClaims(spec.template.spec))
    .filter((claim) => !claims.includes(claim) && !named(standby, 'PersistentVolumeClaim', claim))
    .map((claim) => `PersistentVolumeClaim ${claim}`);
  try {
    const found = await job.on(to).find(needs);
    lacking.push(...needs.filter((need) => !counterpart(found, need)).map(title));
  } catch (error) {
    if (!(error instanceof ForbiddenError)) throw error;
    job.context.warn(`You may not look on ${to.name} whether these exist: ${needs.map(title).join(', ')}.`);
  }
  if (lacking.length === 0) return;
  const complaint = `${to.name} lacks what the workload needs to start: ${[...new Set(lacking)].join(', ')}.`;
  if (job.context.intent !== 'replicate') throw new UserError(complaint);
  job.context.warn(complaint);
}

async function checkPermissions(job: Job, site: Site, { workloads }: Group, toCreate: KubeObject[]): Promise<void> {
  const denied = await job
    .on(site)
    .denied([
      { verb: 'patch', kind: 'VolumeReplication' },
      ...workloads.map(({ kind }): Permission => ({ verb: 'patch', kind, subresource: 'scale' })),
      ...toCreate.map(({ kind }): Permission => ({ verb: 'create', kind })),
    ]);
  if (denied.length > 0) throw new UserError(`On ${site.name} you lack the permission to ${denied.join(', ')}.`);
}
