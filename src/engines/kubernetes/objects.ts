/** The fields of Kubernetes objects that the engine reads. Whatever else an object holds travels along unread. */
export interface KubeObject {
  apiVersion: string;
  kind: string;
  metadata: {
    name: string;
    namespace?: string;
    uid?: string;
    generation?: number;
    deletionTimestamp?: string;
    labels?: Record<string, string>;
    annotations?: Record<string, string>;
    ownerReferences?: { kind: string; name: string; controller?: boolean }[];
  };
}

/** As much of an object as it takes to name it. */
export interface Pointer {
  kind: string;
  metadata: { name: string };
}

export interface Claim extends KubeObject {
  spec: { volumeName?: string; storageClassName?: string };
  status?: { phase?: string };
}

export interface Volume extends KubeObject {
  spec: {
    persistentVolumeReclaimPolicy?: string;
    csi?: { driver: string; volumeHandle: string };
    claimRef?: { namespace?: string; name?: string };
  };
  status?: { phase?: string };
}

export interface StorageClass extends KubeObject {
  provisioner: string;
  parameters?: Record<string, string>;
}

export interface ReplicationClass extends KubeObject {
  spec: { provisioner: string; parameters?: Record<string, string> };
}

export type WantedState = 'primary' | 'secondary' | 'resync';

export interface Replication extends KubeObject {
  spec: {
    volumeReplicationClass: string;
    replicationState: WantedState;
    autoResync?: boolean;
    dataSource: { apiGroup?: string; kind: string; name: string };
  };
  status?: {
    state?: string;
    message?: string;
    observedGeneration?: number;
    conditions?: { type: string; status: string; reason?: string; message?: string; observedGeneration?: number }[];
    lastSyncTime?: string;
    lastSyncDuration?: string;
  };
}

export interface Reference {
  name?: string;
  optional?: boolean;
}

export interface Container {
  image?: string;
  env?: { valueFrom?: { secretKeyRef?: Reference; configMapKeyRef?: Reference } }[];
  envFrom?: { secretRef?: Reference; configMapRef?: Reference }[];
}

export interface PodSpec {
  serviceAccountName?: string;
  containers?: Container[];
  initContainers?: Container[];
  volumes?: {
    persistentVolumeClaim?: { claimName: string };
    configMap?: Reference;
    secret?: { secretName?: string; optional?: boolean };
    projected?: { sources?: { secret?: Reference; configMap?: Reference }[] };
  }[];
}

export interface Pod extends KubeObject {
  spec: PodSpec;
  status?: { phase?: string };
}

/** A Deployment or a StatefulSet. */
export interface Workload extends KubeObject {
  spec: {
    replicas: number;
    template: { spec: PodSpec };
    volumeClaimTemplates?: { metadata: { name: string } }[];
    persistentVolumeClaimRetentionPolicy?: { whenScaled?: string };
  };
  status?: { observedGeneration?: number; readyReplicas?: number };
}

export interface Secret extends KubeObject {
  data?: Record<string, string>;
}

export interface BlockPool extends KubeObject {
  spec: {
    failureDomain?: string;
    replicated?: { size: number };
    mirroring?: { enabled?: boolean; mode?: string; peers?: { secretNames?: string[] } };
  };
  status?: {
    phase?: string;
    observedGeneration?: number;
    info?: { rbdMirrorBootstrapPeerSecretName?: string };
    mirroringStatus?: { summary?: { daemon_health?: string } };
  };
}

export interface Kinds {
  Namespace: KubeObject;
  PersistentVolume: Volume;
  PersistentVolumeClaim: Claim;
  StorageClass: StorageClass;
  VolumeReplication: Replication;
  VolumeReplicationClass: ReplicationClass;
  Deployment: Workload;
  StatefulSet: Workload;
  Pod: Pod;
  Secret: Secret;
  CephBlockPool: BlockPool;
  CephRBDMirror: KubeObject;
}

export function ofKind<Kind extends keyof Kinds>(objects: readonly KubeObject[], ...kinds: Kind[]): Kinds[Kind][] {
  return objects.filter((object): object is Kinds[Kind] => kinds.some((kind) => kind === object.kind));
}

export function named<Kind extends keyof Kinds>(
  objects: readonly KubeObject[],
  kind: Kind,
  name: string | undefined,
): Kinds[Kind] | undefined {
  return ofKind(objects, kind).find(({ metadata }) => metadata.name === name);
}

/** The object of the same kind and name, as a rule on the other site. */
export function counterpart<T extends Pointer>(objects: readonly Pointer[], like: T): T | undefined {
  return objects.find((each): each is T => each.kind === like.kind && each.metadata.name === like.metadata.name);
}

/** Such as `Deployment web`, for messages. */
export function title({ kind, metadata }: Pointer): string {
  return `${kind} ${metadata.name}`;
}
