import { randomUUID } from 'node:crypto';

export const REPLICATION = 'replication.storage.openshift.io';

export const KINDS = [
  ['v1', 'Namespace', false],
  ['v1', 'PersistentVolume', false],
  ['v1', 'PersistentVolumeClaim', true],
  ['v1', 'Pod', true],
  ['v1', 'Secret', true],
  ['v1', 'ConfigMap', true],
  ['v1', 'ServiceAccount', true],
  ['apps/v1', 'Deployment', true],
  ['apps/v1', 'StatefulSet', true],
  ['storage.k8s.io/v1', 'StorageClass', false],
  ['authorization.k8s.io/v1', 'SelfSubjectAccessReview', false],
  [`${REPLICATION}/v1alpha1`, 'VolumeReplication', true],
  [`${REPLICATION}/v1alpha1`, 'VolumeReplicationClass', false],
  ['ceph.rook.io/v1', 'CephBlockPool', true],
  ['ceph.rook.io/v1', 'CephRBDMirror', true],
].map(([apiVersion, kind, namespaced]) => ({
  apiVersion,
  kind,
  namespaced,
  group: apiVersion.includes('/') ? apiVersion.split('/')[0] : '',
  plural: kind.toLowerCase() + (kind.endsWith('s') ? 'es' : 's'),
}));

export class Refusal extends Error {
  constructor(code, reason, message) {
    super(message);
    Object.assign(this, { code, reason });
  }
}

/** The objects of one cluster, kept by an API server's rules, and the faults that a test can switch on. */
export class Cluster {
  objects = [];
  /** What clients asked to change, in order. */
  changes = [];
  /** Sees each change before it is made, and may throw a Refusal. */
  onChange = (_change) => {};
  down = false;
  loginExpired = false;
  missingGroups = [];
  /** Such as `patch deployments/scale`. */
  forbidden = [];
  /** `paused`, `fails` (a message by wanted state) and `splitBrainReports` (how many are still to come). */
  operator = { paused: false, fails: {}, splitBrainReports: 0 };
  /** `stuck` pods never finish terminating; `crashing` ones never get ready. */
  pods = { stuck: false, crashing: false };
  #version = 1;

  constructor(name) {
    this.name = name;
  }

  allows(verb, plural, subresource) {
    return !this.forbidden.includes(`${verb} ${plural}${subresource ? `/${subresource}` : ''}`);
  }

  noteChange(change) {
    this.onChange(change);
    this.changes.push(change);
  }

  list(kind, namespace) {
    return this.objects.filter((each) => each.kind === kind && (!namespace || each.metadata.namespace === namespace));
  }

  find(kind, name, namespace) {
    return this.list(kind, namespace).find(({ metadata }) => metadata.name === name);
  }

  create(given) {
    const { status: _, ...object } = structuredClone(given);
    const { name, namespace, resourceVersion } = object.metadata;
    if (resourceVersion) throw new Refusal(500, 'InternalError', 'resourceVersion should not be set on new objects');
    if (namespace && !this.find('Namespace', namespace)) {
      throw new Refusal(404, 'NotFound', `namespaces "${namespace}" not found`);
    }
    if (this.find(object.kind, name, namespace)) throw new Refusal(409, 'AlreadyExists', `"${name}" already exists`);
    object.apiVersion ??= KINDS.find(({ kind }) => kind === object.kind).apiVersion;
    Object.assign(object.metadata, {
      uid: randomUUID(),
      generation: 1,
      resourceVersion: `${this.#version++}`,
      creationTimestamp: new Date().toISOString(),
      managedFields: [{ manager: 'stand-in', operation: 'Update' }],
    });
    this.objects.push(object);
    return object;
  }

  /** A JSON merge patch. Only a change of the spec makes a new generation. */
  patch(object, patch) {
    const before = JSON.stringify(object.spec);
    merge(object, patch);
    object.metadata.resourceVersion = `${this.#version++}`;
    if (JSON.stringify(object.spec) !== before) object.metadata.generation++;
  }

  /** An object with finalizers stays until they are released. */
  remove(object) {
    object.metadata.deletionTimestamp ??= new Date().toISOString();
    if (!object.metadata.finalizers?.length) this.objects = this.objects.filter((each) => each !== object);
  }

  hold(object, finalizer) {
    object.metadata.finalizers = [...new Set([...(object.metadata.finalizers ?? []), finalizer])];
  }

  release(object, finalizer) {
    object.metadata.finalizers = object.metadata.finalizers?.filter((each) => each !== finalizer);
    if (object.metadata.deletionTimestamp) this.remove(object);
  }

  /** The CSI handle of the volume that a claim is bound to. */
  handleOf(claimName, namespace) {
    const claim = this.find('PersistentVolumeClaim', claimName, namespace);
    if (claim?.status?.phase !== 'Bound') return undefined;
    return this.find('PersistentVolume', claim.spec.volumeName)?.spec.csi?.volumeHandle;
  }
}

function merge(object, patch) {
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) delete object[key];
    else if (typeof value === 'object' && !Array.isArray(value)) object[key] = merge(object[key] ?? {}, value);
    else object[key] = value;
  }
  return object;
}
