import { UserError } from '../../system/errors';
import type { Site } from '../context';
import type { Way } from '../engine';
import { requireAsVerified } from './handover';
import { type Job, waitPatiently } from './job';
import type { Permission } from './kubectl';
import { type KubeObject, ofKind, title } from './objects';
import { refuseRunning } from './preflight';
import { allIn, replicationsOf, wantsPrimary } from './replication';
import { allUp } from './scaling';
import { requireRetain } from './survey';

export async function checkCleanup(job: Job, { from, to }: Way): Promise<void> {
  const { claims, workloads, diverged } = job.saved.get();
  if (diverged) throw new UserError(`The copy on ${diverged} may hold writes that ${to.name} lacks.`);
  const serving = await job.look(to);
  const primary = allIn(['primary'], serving, claims);
  if (primary !== true) throw new UserError(`On ${to.name}, ${primary} is not a healthy primary.`);
  const up = allUp(workloads, serving);
  if (up !== true) throw new UserError(`On ${to.name}, ${up}.`);

  const old = await job.look(from);
  requireAsVerified(job, from, old);
  refuseRunning(from, old, claims);
  await requireDeletable(job, from, ['VolumeReplication', 'PersistentVolumeClaim', 'PersistentVolume']);
  await requireDeletable(job, to, ['VolumeReplication']);
}

/**
 * The order is all that matters. Deleting a secondary replication leaves the images alone; deleting the primary one
 * ends the mirroring, and that removes the other site's image. So the primary's goes last, and only that of `to`.
 */
export async function removeOldCopy(job: Job, { from, to }: Way): Promise<void> {
  const saved = job.saved.find();
  // The saved objects go last, so without them all is done.
  if (!saved && replicationsOf(await job.replications(to), [job.claim]).length === 0) return;
  const { claims, objects } = job.saved.get();
  const old = replicationsOf(await job.replications(from), claims);
  if (old.some(wantsPrimary) && !job.context.dryRun) {
    throw new UserError(`${from.name} is primary again, so nothing is removed.`);
  }
  const volumes = await job.on(from).find(ofKind(objects, 'PersistentVolumeClaim', 'PersistentVolume'));
  for (const { metadata, spec } of ofKind(volumes, 'PersistentVolume')) {
    requireRetain(from, metadata.name, spec.persistentVolumeReclaimPolicy);
  }
  await remove(job, from, old);
  await remove(job, from, volumes);

  const serving = replicationsOf(await job.replications(to), claims);
  if (!serving.every(wantsPrimary) && !job.context.dryRun) {
    throw new UserError(`${to.name} is no longer primary, so its replication stays.`);
  }
  await remove(job, to, serving);
  job.saved.remove();
}

async function remove(job: Job, site: Site, objects: readonly KubeObject[]): Promise<void> {
  if (objects.length === 0) return;
  await job.on(site).delete(objects);
  await waitPatiently(job.context, `the deletion on ${site.name}`, async () => {
    const left = await job.on(site).find(objects);
    return left.length === 0 || `a finalizer still holds ${left.map(title).join(', ')}`;
  });
}

async function requireDeletable(job: Job, site: Site, kinds: string[]): Promise<void> {
  const denied = await job.on(site).denied(kinds.map((kind): Permission => ({ verb: 'delete', kind })));
  if (denied.length > 0) throw new UserError(`On ${site.name} you lack the permission to ${denied.join(', ')}.`);
}
