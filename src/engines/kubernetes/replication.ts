import type { Values } from '../../config/variable';
import { REPLICATION_GROUP } from './kubectl';
import { uniqueName } from './names';
import {
  type KubeObject,
  ofKind,
  type Replication,
  type ReplicationClass,
  type StorageClass,
  type WantedState,
} from './objects';
import type { KubernetesTable } from './variables';

const API_VERSION = `${REPLICATION_GROUP}/v1alpha1`;

export type Phase =
  /** The operator has not answered the current spec, or not in words that we know. */
  | 'pending'
  | 'failed'
  | 'primary'
  /** Secondary, and nothing more is known yet. */
  | 'demoted'
  /** Secondary, with a mirror that reports an error. A split brain may be among them, and may pass. */
  | 'troubled'
  /** Secondary, and following a primary. */
  | 'replaying'
  /** Secondary and not degraded: both sites are demoted, and the last snapshot has crossed. */
  | 'ready';

export interface Reading {
  phase: Phase;
  /** For messages, such as "Secondary: volume is degraded". */
  detail: string;
}

/** What a VolumeReplication's status proves. A status or a condition of an older generation proves nothing. */
export function readReplication(replication: Replication | undefined): Reading {
  if (!replication) return { phase: 'pending', detail: 'no VolumeReplication' };
  const { metadata, spec, status } = replication;
  if (metadata.deletionTimestamp) return { phase: 'pending', detail: 'its VolumeReplication is being deleted' };
  if (metadata.generation === undefined || status?.observedGeneration !== metadata.generation) {
    return { phase: 'pending', detail: `the operator has not answered "${spec.replicationState}" yet` };
  }
  const current = (status.conditions ?? []).filter((each) => each.observedGeneration === metadata.generation);
  const [completed, degraded, resyncing] = ['Completed', 'Degraded', 'Resyncing'].map((type) =>
    current.find((each) => each.type === type),
  );
  const reading = (phase: Phase): Reading => ({
    phase,
    detail: `${status.state ?? 'no state'}${status.message ? `: ${status.message}` : ''}`,
  });
  if (spec.replicationState === 'primary') {
    // The operator renews no condition of a volume that was primary all along, so only a current one can object.
    if ((completed && completed.status !== 'True') || (degraded && degraded.status !== 'False')) {
      return reading('failed');
    }
    return reading(status.state === 'Primary' ? 'primary' : 'pending');
  }
  if (completed?.status === 'False') {
    return reading(status.state === 'Secondary' && completed.reason === 'FailedToResync' ? 'troubled' : 'failed');
  }
  if (status.state !== 'Secondary' || completed?.status !== 'True') return reading('pending');
  // The operator calls this "degraded" although it is how every healthy standby looks.
  if (resyncing?.status === 'True') return { phase: 'replaying', detail: 'Secondary: replaying' };
  return reading(degraded?.status === 'False' && resyncing?.status === 'False' ? 'ready' : 'demoted');
}

export const SECONDARY: readonly Phase[] = ['demoted', 'troubled', 'replaying', 'ready'];

export function replicationOf(objects: readonly KubeObject[], claim: string): Replication | undefined {
  return ofKind(objects, 'VolumeReplication').find(
    ({ spec }) => spec.dataSource.kind === 'PersistentVolumeClaim' && spec.dataSource.name === claim,
  );
}

export function replicationsOf(objects: readonly KubeObject[], claims: readonly string[]): Replication[] {
  return claims.flatMap((claim) => replicationOf(objects, claim) ?? []);
}

export function wantsPrimary({ spec }: Replication): boolean {
  return spec.replicationState === 'primary';
}

/** `true` when every claim is in one of the phases; else what is the matter with the first that is not. */
export function allIn(
  phases: readonly Phase[],
  objects: readonly KubeObject[],
  claims: readonly string[],
): true | string {
  for (const claim of claims) {
    const { phase, detail } = readReplication(replicationOf(objects, claim));
    if (!phases.includes(phase)) return `${claim} (${detail})`;
  }
  return true;
}

/** With `autoResync` on, the operator would discard a demoted copy by itself, and with it the last writes. */
export function stateSpec(replicationState: WantedState): { replicationState: WantedState; autoResync: false } {
  return { replicationState, autoResync: false };
}

export function newReplication(namespace: string, claim: string, className: string, state: WantedState): Replication {
  return {
    apiVersion: API_VERSION,
    kind: 'VolumeReplication',
    metadata: { name: claim, namespace },
    spec: {
      volumeReplicationClass: className,
      dataSource: { apiGroup: '', kind: 'PersistentVolumeClaim', name: claim },
      ...stateSpec(state),
    },
  };
}

/** A class cannot be changed, so the name of ours follows from all that goes into it. */
export function ownClassName(values: Values<KubernetesTable>, storageClass: string): string {
  const { kube_mirroring_mode, kube_schedule, kube_schedule_start } = values;
  const readable = `football-${kube_mirroring_mode === 'snapshot' ? kube_schedule : 'journal'}-${storageClass}`;
  return uniqueName(readable, [storageClass, kube_mirroring_mode, kube_schedule, kube_schedule_start]);
}

export function newReplicationClass(
  values: Values<KubernetesTable>,
  name: string,
  provisioner: string,
  storageClass: StorageClass | undefined,
): ReplicationClass {
  const secret = (part: string): string | undefined =>
    storageClass?.parameters?.[`csi.storage.k8s.io/provisioner-secret-${part}`];
  const schedule = {
    schedulingInterval: values.kube_schedule,
    ...(values.kube_schedule_start && { schedulingStartTime: values.kube_schedule_start }),
  };
  const parameters = {
    mirroringMode: values.kube_mirroring_mode,
    ...(values.kube_mirroring_mode === 'snapshot' && schedule),
    [`${REPLICATION_GROUP}/replication-secret-name`]: secret('name') ?? 'rook-csi-rbd-provisioner',
    [`${REPLICATION_GROUP}/replication-secret-namespace`]: secret('namespace') ?? values.kube_rook_namespace,
  };
  return {
    apiVersion: API_VERSION,
    kind: 'VolumeReplicationClass',
    metadata: { name },
    spec: { provisioner, parameters },
  };
}
