const BOUND = 'pv.kubernetes.io/bind-completed';
/** Rounds of the simulation for which a terminating pod keeps its volumes. */
const GRACE = 4;

const terminating = new WeakMap();

/** Binds claims as Kubernetes does: a copied `claimRef` or bind annotation leaves a claim unbound for good. */
export function bindClaims(cluster) {
  for (const claim of cluster.list('PersistentVolumeClaim').filter(({ status }) => status?.phase !== 'Bound')) {
    const volume = cluster.find('PersistentVolume', claim.spec.volumeName);
    if (claim.metadata.annotations?.[BOUND]) claim.status = { phase: 'Lost' };
    else if (!volume || volume.spec.claimRef) claim.status = { phase: 'Pending' };
    else {
      const { name, namespace, uid } = claim.metadata;
      volume.spec.claimRef = { kind: 'PersistentVolumeClaim', name, namespace, uid };
      claim.metadata.annotations = { ...claim.metadata.annotations, [BOUND]: 'yes' };
      claim.status = { phase: 'Bound' };
      volume.status = { phase: 'Bound' };
    }
  }
}

/** Keeps each workload's pods. `onExit(pod)` runs as a running pod goes away, while it can still write. */
export function runWorkloads(cluster, images, onExit) {
  for (const workload of [...cluster.list('Deployment'), ...cluster.list('StatefulSet')]) {
    const { name, namespace, generation } = workload.metadata;
    const own = () => cluster.list('Pod', namespace).filter(({ metadata }) => metadata.annotations?.of === name);
    for (let ordinal = 0; ordinal < workload.spec.replicas; ordinal++) {
      if (!cluster.find('Pod', `${name}-${ordinal}`, namespace)) cluster.create(podOf(workload, ordinal));
    }
    for (const pod of own()) {
      const mounts = () =>
        claimsOf(pod).every((claim) => {
          const handle = cluster.handleOf(claim, namespace);
          return handle && (images.get(handle)?.copies[cluster.name]?.primary ?? !images.has(handle));
        });
      if (pod.metadata.deletionTimestamp || Number(pod.metadata.name.split('-').at(-1)) >= workload.spec.replicas) {
        terminate(cluster, pod, onExit);
      } else if (pod.status?.phase !== 'Running') pod.status = { phase: mounts() ? 'Running' : 'Pending' };
    }
    // As in Kubernetes, a workload does not count its terminating pods.
    const live = own().filter(({ metadata }) => !metadata.deletionTimestamp);
    const ready = cluster.pods.crashing ? 0 : live.filter(({ status }) => status.phase === 'Running').length;
    workload.status = { observedGeneration: generation, replicas: live.length, readyReplicas: ready || undefined };
  }
}

export function claimsOf(pod) {
  return pod.spec.volumes.flatMap((volume) => volume.persistentVolumeClaim?.claimName ?? []);
}

function terminate(cluster, pod, onExit) {
  pod.metadata.deletionTimestamp ??= new Date().toISOString();
  terminating.set(pod, (terminating.get(pod) ?? 0) + 1);
  if (terminating.get(pod) < GRACE || cluster.pods.stuck) return;
  if (pod.status?.phase === 'Running') onExit(pod);
  cluster.remove(pod);
}

function podOf({ kind, metadata: { name, namespace }, spec }, ordinal) {
  const templated = (spec.volumeClaimTemplates ?? []).map(({ metadata }) => ({
    name: metadata.name,
    persistentVolumeClaim: { claimName: `${metadata.name}-${name}-${ordinal}` },
  }));
  const owner = kind === 'Deployment' ? { kind: 'ReplicaSet', name: `${name}-5d8f7c` } : { kind, name };
  return {
    kind: 'Pod',
    metadata: {
      name: `${name}-${ordinal}`,
      namespace,
      labels: { ...spec.template.metadata.labels, ...(kind === 'Deployment' && { 'pod-template-hash': '5d8f7c' }) },
      annotations: { of: name },
      ownerReferences: [{ ...owner, controller: true }],
    },
    spec: { ...spec.template.spec, volumes: [...(spec.template.spec.volumes ?? []), ...templated] },
  };
}

/** Rook: a mirrored pool gets its bootstrap secret, and is healthy with a daemon and the peer's token. */
export function runRook(cluster, peer) {
  if (cluster.operator.paused) return;
  for (const pool of cluster.list('CephBlockPool')) {
    const { name, namespace, generation } = pool.metadata;
    pool.status = { phase: 'Ready', observedGeneration: generation };
    if (!pool.spec.mirroring?.enabled) continue;
    const secretName = `pool-peer-token-${name}`;
    const data = { token: btoa(bootstrapToken(cluster)), pool: btoa(name) };
    if (!cluster.find('Secret', secretName, namespace)) {
      cluster.create({ kind: 'Secret', type: 'kubernetes.io/rook', metadata: { name: secretName, namespace }, data });
    }
    const peers = (pool.spec.mirroring.peers?.secretNames ?? []).map((each) => cluster.find('Secret', each, namespace));
    const peered = peers.some((secret) => atob(secret?.data.token ?? '') === bootstrapToken(peer));
    const health = peered && cluster.list('CephRBDMirror', namespace).length ? 'OK' : 'WARNING';
    pool.status.info = { rbdMirrorBootstrapPeerSecretName: secretName };
    pool.status.mirroringStatus = { summary: { daemon_health: health, health, image_health: 'OK' } };
  }
}

export function bootstrapToken(cluster) {
  return btoa(JSON.stringify({ fsid: `fsid-of-${cluster.name}`, client_id: 'rbd-mirror-peer', key: 'not-a-real-key' }));
}
