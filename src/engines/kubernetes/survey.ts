import { UsageError, UserError } from '../../system/errors';
import { didYouMean } from '../../system/suggest';
import type { Site } from '../context';
import type { Job } from './job';
import { pointer } from './kubectl';
import { type Claim, counterpart, type KubeObject, named, ofKind, type Pointer, title, type Workload } from './objects';
import { portable } from './portable';
import {
  newReplication,
  newReplicationClass,
  ownClassName,
  replicationOf,
  replicationsOf,
  wantsPrimary,
} from './replication';
import type { Saved } from './saved';
import { findGroup, type Group } from './workloads';

/** The primary site as it is now. */
export interface Survey extends Group {
  /** What the site holds: its namespace, and the cluster-wide objects behind the claims. */
  found: KubeObject[];
  /** What each site must hold for the claims to be replicated, fit to be created on either. */
  wanted: KubeObject[];
}

const CREATION_ORDER = [
  'StorageClass',
  'VolumeReplicationClass',
  'PersistentVolume',
  'PersistentVolumeClaim',
  'VolumeReplication',
];

/** Reads the group of the job's claim on the site that serves it, and refuses what cannot be replicated. */
export async function survey(job: Job, site: Site): Promise<Survey> {
  const { values } = job.context;
  const namespaced = await job.look(site);
  const group = findGroup(namespaced, job.claim, values.kube_skip_claims);
  const claims = group.claims.map((name) => boundClaim(job, site, namespaced, name));
  await job.lock(group.claims);
  const demoted = replicationsOf(namespaced, group.claims).find((each) => !wantsPrimary(each));
  if (demoted) {
    const { dataSource, replicationState } = demoted.spec;
    throw new UserError(
      `${site.name} is not the primary of ${dataSource.name}, which is set to "${replicationState}".`,
    );
  }

  const classOf = ({ metadata, spec }: Claim): string =>
    replicationOf(namespaced, metadata.name)?.spec.volumeReplicationClass ??
    (values.kube_replication_class || ownClassName(values, spec.storageClassName || 'static'));
  const behind = claims.flatMap((claim): Pointer[] => [
    pointer('PersistentVolume', claim.spec.volumeName ?? ''),
    pointer('VolumeReplicationClass', classOf(claim)),
    ...(claim.spec.storageClassName ? [pointer('StorageClass', claim.spec.storageClassName)] : []),
  ]);
  const found = [...namespaced, ...(await job.on(site).find(behind))];
  const all = claims.flatMap((claim) => objectsFor(job, site, found, claim, classOf(claim)));
  const wanted = [...new Map(all.map((object) => [title(object), object])).values()]
    .sort((a, b) => CREATION_ORDER.indexOf(a.kind) - CREATION_ORDER.indexOf(b.kind))
    .map(portable);
  return { ...group, found, wanted };
}

/** Saves the survey, so that a failover can do without the site. */
export function save(job: Job, site: Site, { claims, wanted, workloads }: Survey): void {
  const before = job.saved.find();
  job.saved.write({
    claims,
    objects: wanted,
    workloads: workloadsToSave(before, workloads),
    stopped: before?.stopped ?? false,
    primary: site.name,
    diverged: before?.diverged ?? null,
    whole: before?.whole ?? false,
    lastSync: before?.lastSync ?? null,
  });
}

/** The workloads as they are, except that what we have scaled down, or not yet created here, keeps its saved count. */
export function workloadsToSave(before: Saved | undefined, live: readonly Workload[]): Workload[] {
  const stopped = before?.stopped ? before.workloads : [];
  const current = live.map(portable).map((workload) => {
    workload.spec.replicas ||= counterpart(stopped, workload)?.spec.replicas ?? 0;
    return workload;
  });
  return [...current, ...stopped.filter((workload) => !counterpart(live, workload))];
}

function boundClaim(job: Job, site: Site, objects: readonly KubeObject[], name: string): Claim {
  const claim = named(objects, 'PersistentVolumeClaim', name);
  if (!claim) {
    const names = ofKind(objects, 'PersistentVolumeClaim').map(({ metadata }) => metadata.name);
    throw new UsageError(`${site.name} has no claim ${job.namespace}/${name}.${didYouMean(name, names)}`);
  }
  const phase = claim.metadata.deletionTimestamp ? 'being deleted' : (claim.status?.phase ?? 'Pending');
  if (phase !== 'Bound') throw new UserError(`Claim ${name} on ${site.name} must be Bound, but is ${phase}.`);
  return claim;
}

function objectsFor(job: Job, site: Site, found: KubeObject[], claim: Claim, className: string): KubeObject[] {
  const { values } = job.context;
  const { name } = claim.metadata;
  const subject = `Claim ${name} on ${site.name}`;
  const hint = name === job.claim ? '' : ` It shares a workload with ${job.claim}; kube_skip_claims leaves it behind.`;
  const volume = named(found, 'PersistentVolume', claim.spec.volumeName);
  const driver = volume?.spec.csi?.driver;
  if (!volume || !driver) throw new UserError(`${subject} is not on a CSI volume, so it cannot be replicated.${hint}`);
  if (/(^|\.)(cephfs|nfs)\.csi\./.test(driver)) {
    throw new UserError(`${subject} belongs to ${driver}, which has no volume replication.${hint}`);
  }
  requireRetain(site, volume.metadata.name, volume.spec.persistentVolumeReclaimPolicy, hint);

  const storageClass = named(found, 'StorageClass', claim.spec.storageClassName);
  const replication = replicationOf(found, name);
  const existingClass = named(found, 'VolumeReplicationClass', className);
  if (!existingClass && className !== ownClassName(values, claim.spec.storageClassName || 'static')) {
    throw new UserError(`${site.name} has no VolumeReplicationClass ${className}.`);
  }
  const replicationClass = existingClass ?? newReplicationClass(values, className, driver, storageClass);
  if (replicationClass.spec.provisioner !== driver) {
    const { provisioner } = replicationClass.spec;
    throw new UserError(`${subject} belongs to ${driver}, but class ${className} is for ${provisioner}.${hint}`);
  }
  return [
    ...(storageClass ? [storageClass] : []),
    replicationClass,
    volume,
    claim,
    replication ?? newReplication(job.namespace, name, className, 'primary'),
  ];
}

export function requireRetain(site: Site, volume: string, policy: string | undefined, hint = ''): void {
  if (policy === 'Retain') return;
  throw new UserError(
    `The reclaim policy of PersistentVolume ${volume} on ${site.name} must be Retain, but is ${policy}: ` +
      `removing the claim would delete the data. Set its spec.persistentVolumeReclaimPolicy.${hint}`,
  );
}
