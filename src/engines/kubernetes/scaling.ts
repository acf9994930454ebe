import { UserError } from '../../system/errors';
import type { Site } from '../context';
import { type Job, waitPatiently } from './job';
import { counterpart, type KubeObject, ofKind, title, type Workload } from './objects';
import { refuseUnstoppable } from './preflight';
import { replicationOf, wantsPrimary } from './replication';
import { workloadsToSave } from './survey';
import { findGroup, isUp, podsUsing, workloadsUsing } from './workloads';

/** Saves the replica counts if the site is the one that serves, and scales its workloads down. */
export async function stopWorkloads(job: Job, site: Site): Promise<void> {
  const found = await job.look(site);
  const group = findGroup(found, job.claim, job.context.values.kube_skip_claims);
  const saved = job.saved.find();
  if (saved?.primary === site.name && job.context.intent !== 'resync') {
    const added = group.claims.find((claim) => !saved.claims.includes(claim));
    if (added) throw new UserError(`The workload has gained the claim ${added}, which is not replicated yet.`);
    const workloads = workloadsUsing(found, saved.claims);
    if (!saved.stopped) refuseUnstoppable(site, found, { claims: saved.claims, workloads });
    job.saved.update({ workloads: workloadsToSave(saved, workloads), stopped: true });
  }
  await scaleDown(job, site, found, saved?.claims ?? group.claims);
}

export async function scaleDown(
  job: Job,
  site: Site,
  found: readonly KubeObject[],
  claims: readonly string[],
  seconds?: number,
): Promise<void> {
  const running = workloadsUsing(found, claims).filter(({ spec }) => spec.replicas > 0);
  if (running.length === 0 && podsUsing(found, claims).length === 0) return;
  await job.on(site).scale(running, 0);
  const gone = async (): Promise<true | string> =>
    podsUsing(await job.on(site).list('Pod'), claims)
      .map(title)
      .join(', ') || true;
  await waitPatiently(job.context, `the pods on ${site.name} to be gone`, gone, seconds);
}

/** Gives the site's workloads their saved replica counts, creating those that it lacks, and waits until they are up. */
export async function startWorkloads(job: Job, site: Site): Promise<void> {
  const { claims, workloads, stopped } = job.saved.get();
  if (!stopped) return;
  const cluster = job.on(site);
  const found = await cluster.list('VolumeReplication', 'Deployment', 'StatefulSet');
  const demoted = claims.find((claim) => {
    const replication = replicationOf(found, claim);
    return replication && !wantsPrimary(replication);
  });
  if (demoted && !job.context.dryRun)
    throw new UserError(`${demoted} is not primary on ${site.name}, so nothing is started.`);

  await cluster.create(workloads.filter((workload) => !counterpart(found, workload)));
  const toScale = workloads.filter((each) => (counterpart(found, each) ?? each).spec.replicas !== each.spec.replicas);
  for (const count of new Set(toScale.map(({ spec }) => spec.replicas))) {
    await cluster.scale(
      toScale.filter(({ spec }) => spec.replicas === count),
      count,
    );
  }
  if (workloads.length > 0) {
    await waitPatiently(job.context, `the workloads on ${site.name} to be ready`, async () =>
      allUp(workloads, await cluster.list('Deployment', 'StatefulSet')),
    );
  }
  job.saved.update({ stopped: false });
}

/** `true` when each workload is ready on the site; else what is the matter with the first that is not. */
export function allUp(workloads: readonly Workload[], found: readonly KubeObject[]): true | string {
  for (const wanted of workloads.filter(({ spec }) => spec.replicas > 0)) {
    const live = counterpart(ofKind(found, 'Deployment', 'StatefulSet'), wanted);
    if (live && live.spec.replicas > 0 && isUp(live)) continue;
    const count = live?.spec.replicas || wanted.spec.replicas;
    return `${title(wanted)} has ${live?.status?.readyReplicas ?? 0} of ${count} replicas ready`;
  }
  return true;
}
