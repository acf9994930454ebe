import { REPLICATION } from './cluster';

const FINALIZER = REPLICATION;
const CLAIM_FINALIZER = `${REPLICATION}/pvc-protection`;
const OWNER = `${REPLICATION}/volume-replication-name`;
/** Rounds of the simulation for which a new generation keeps the status of the old one. */
const LATENESS = 3;

const work = new WeakMap();

/** One round of a replication operator that behaves as csi-addons does with Ceph CSI, lateness included. */
export function runOperator(cluster, images) {
  if (cluster.operator.paused) return;
  for (const replication of cluster.list('VolumeReplication')) {
    const { generation, deletionTimestamp } = replication.metadata;
    if (work.get(replication)?.generation !== generation) work.set(replication, { generation, wait: LATENESS });
    const job = work.get(replication);
    if (job.wait-- > 0 || (job.done && !deletionTimestamp)) continue;
    job.done = reconcile(cluster, images, replication, job);
    job.wait = 1;
  }
}

/** True when the operator will not look at this generation again, so that its status goes stale. */
function reconcile(cluster, images, replication, job) {
  const { spec, metadata } = replication;
  const site = cluster.name;
  const claim = cluster.find('PersistentVolumeClaim', spec.dataSource.name, metadata.namespace);
  const image = images.get(cluster.handleOf(spec.dataSource.name, metadata.namespace));
  const copy = image?.copies[site];
  if (metadata.deletionTimestamp) {
    if (copy?.primary) image.unmirror(site);
    else if (copy && (copy.diverged || image.stalled)) return false;
    if (claim) cluster.release(claim, CLAIM_FINALIZER);
    cluster.release(replication, FINALIZER);
    return true;
  }
  const wanted = spec.replicationState;
  const state = replication.status?.state ?? 'Unknown';
  const fail = (reason, message) => report(replication, state, message, [false, reason], [true, 'Error'], false);
  const problem =
    cluster.operator.fails[wanted] ??
    (!cluster.find('VolumeReplicationClass', spec.volumeReplicationClass) ? 'class not found' : undefined) ??
    (!image ? `PVC "${spec.dataSource.name}" is not bound to any PV` : undefined) ??
    (!copy ? 'image not found' : undefined);
  if (problem) return fail({ primary: 'FailedToPromote', secondary: 'FailedToDemote' }[wanted] ?? 'Error', problem);

  cluster.hold(replication, FINALIZER);
  cluster.hold(claim, CLAIM_FINALIZER);
  claim.metadata.annotations = { ...claim.metadata.annotations, [OWNER]: metadata.name };
  if (wanted === 'primary') {
    // A volume that it already holds for primary gets no new conditions, only a new observedGeneration.
    if (state !== 'Primary') {
      image.mirrored = true;
      image.promote(site);
      report(replication, 'Primary', 'volume is marked primary', [true, 'Promoted'], [false, 'Healthy'], false);
    }
    Object.assign(replication.status, {
      observedGeneration: metadata.generation,
      message: 'volume is marked primary',
      lastSyncTime: image.lastSync?.toISOString(),
      lastSyncDuration: image.lastSync && '1.5s',
      lastSyncBytes: image.lastSync && 4096,
    });
    return false;
  }
  if (wanted === 'secondary') image.demote(site);
  if (wanted === 'secondary' && state !== 'Secondary') {
    const message = 'volume is marked secondary and is degraded';
    return report(replication, 'Secondary', message, [true, 'Demoted'], [true, 'VolumeDegraded'], false);
  }
  if (copy.primary) return fail('FailedToResync', 'image is in primary state');
  if ((wanted === 'resync' || spec.autoResync) && !job.resynced) {
    job.resynced = true;
    image.resync(site);
  }
  if (image.copies[site].rebuilding) return fail('FailedToResync', 'last sync time not found');
  if (cluster.operator.splitBrainReports > 0 || (image.copies[site].diverged && !image.settled)) {
    cluster.operator.splitBrainReports = Math.max(0, cluster.operator.splitBrainReports - 1);
    return fail('FailedToResync', 'image is in up+error state: split-brain');
  }
  if (!image.settled) {
    return report(replication, 'Secondary', 'volume is degraded', [true, 'Demoted'], [true, 'VolumeDegraded'], true);
  }
  report(replication, 'Secondary', 'volume is marked secondary', [true, 'Demoted'], [false, 'Healthy'], false);
  delete replication.status.lastSyncTime;
  return true;
}

function report(replication, state, message, completed, degraded, resyncing) {
  const observedGeneration = replication.metadata.generation;
  const conditions = Object.entries({
    Completed: completed,
    Degraded: degraded,
    Resyncing: [resyncing, resyncing ? 'ResyncTriggered' : 'NotResyncing'],
  }).map(([type, [holds, reason]]) => ({ type, status: holds ? 'True' : 'False', reason, observedGeneration }));
  replication.status = { ...replication.status, state, message, observedGeneration, conditions };
  return false;
}
