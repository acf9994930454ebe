import { UserError } from '../../system/errors';
import type { Site } from '../context';
import type { Job } from './job';
import { pointer } from './kubectl';
import { counterpart, type KubeObject, named, ofKind, type WantedState } from './objects';
import { replicationOf, stateSpec } from './replication';
import { requireRetain } from './survey';

/** What the site holds in the namespace, and of the cluster-wide objects among `wanted`. */
export async function lookAtStandby(job: Job, site: Site, wanted: readonly KubeObject[]): Promise<KubeObject[]> {
  const clusterWide = [pointer('Namespace', job.namespace), ...wanted.filter(({ metadata }) => !metadata.namespace)];
  const found = [...(await job.look(site)), ...(await job.on(site).find(clusterWide))];
  if (!named(found, 'Namespace', job.namespace)) {
    throw new UserError(
      `${site.name} has no namespace ${job.namespace}. Create it, with what the workload needs in it.`,
    );
  }
  refuseNamesakes(site, wanted, found);
  return found;
}

/** Those of `wanted` that the site lacks, with replications that ask for `state`. */
export function missingObjects(
  wanted: readonly KubeObject[],
  found: readonly KubeObject[],
  state: WantedState,
): KubeObject[] {
  return wanted.flatMap((object) => {
    const [replication] = ofKind([object], 'VolumeReplication');
    if (!replication) return counterpart(found, object) ? [] : [object];
    if (replicationOf(found, replication.spec.dataSource.name)) return [];
    return [{ ...replication, spec: { ...replication.spec, ...stateSpec(state) } }];
  });
}

/** An object that is already there is used as it is, so it must stand for the same thing. */
function refuseNamesakes(site: Site, wanted: readonly KubeObject[], found: readonly KubeObject[]): void {
  const requireSame = <T extends KubeObject>(ours: T, field: string, value: (object: T) => unknown): void => {
    const theirs = counterpart(found, ours);
    if (!theirs) return;
    const subject = `${ours.kind} ${ours.metadata.name} on ${site.name}`;
    if (theirs.metadata.deletionTimestamp) throw new UserError(`${subject} is being deleted.`);
    if (value(theirs) === value(ours)) return;
    throw new UserError(`${subject} is another one: its ${field} must be ${value(ours)}, but is ${value(theirs)}.`);
  };
  for (const each of ofKind(wanted, 'StorageClass')) {
    requireSame(each, 'provisioner', ({ provisioner }) => provisioner);
    requireSame(each, 'pool', ({ parameters }) => parameters?.['pool']);
  }
  for (const each of ofKind(wanted, 'VolumeReplicationClass')) {
    requireSame(each, 'provisioner', ({ spec }) => spec.provisioner);
  }
  for (const each of ofKind(wanted, 'PersistentVolume')) {
    requireSame(each, 'volume handle', ({ spec }) => spec.csi?.volumeHandle);
    const theirs = counterpart(found, each);
    if (theirs) requireRetain(site, theirs.metadata.name, theirs.spec.persistentVolumeReclaimPolicy);
  }
  for (const claim of ofKind(wanted, 'PersistentVolumeClaim')) {
    requireSame(claim, 'volume', ({ spec }) => spec.volumeName);
    const volume = named(found, 'PersistentVolume', claim.spec.volumeName);
    if (volume?.spec.claimRef && !counterpart(found, claim)) {
      throw new UserError(
        `PersistentVolume ${volume.metadata.name} on ${site.name} still has a claimRef, so no new claim can bind it.`,
      );
    }
  }
}
