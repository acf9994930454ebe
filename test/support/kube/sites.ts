import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findTool, root } from '../commands';
import { scratch } from '../scratch';
import { serveApi } from './api';
import { Cluster } from './cluster';
import { bindClaims, claimsOf, runRook, runWorkloads } from './controllers';
import { Image } from './image';
import { runOperator } from './operator';

export const NAMESPACE = 'shop';
export const DRIVER = 'rook-ceph.rbd.csi.ceph.com';
const ROUND_MS = 5;
const IDLE_ROUND_MS = 100;
const MOST_ROUNDS_AT_ONCE = 25;

/** Debian's kubectl where unpack-kubectl.sh has put it, and the one on the PATH; or the paths in KUBECTLS. */
export const kubectls =
  process.env.KUBECTLS?.split(':') ??
  [join(root, 'dist/test-tools/kubectl'), findTool('kubectl') ?? 'kubectl'].filter(
    (path, index) => index || existsSync(path),
  );

const open = [];

/** Two clusters, `east` and `west`, whose Ceph images mirror each other, and a kubeconfig that knows only them. */
export async function startSites() {
  const home = scratch();
  const [east, west] = ['east', 'west'].map((name) => new Cluster(name));
  const clusters = [east, west];
  const servers = await Promise.all(clusters.map((cluster) => serveApi(cluster, catchUp)));
  const kubeconfig = join(home, 'kubeconfig');
  writeFileSync(kubeconfig, JSON.stringify(kubeconfigFor(clusters, servers)), { mode: 0o600 });
  for (const cluster of clusters) {
    for (const name of [NAMESPACE, 'rook-ceph']) cluster.create({ kind: 'Namespace', metadata: { name } });
  }

  const images = new Map();
  const imageOf = (claim) => images.get(`handle-of-${claim}`);
  const sites = {
    east,
    west,
    home,
    kubeconfig,
    imageOf,
    /** Whether a pod writes a line as it ends, which only the demotion's snapshot can carry across. */
    lastWords: true,
    /** What must never happen, in words. */
    violations: [],
    env: {
      PATH: process.env.PATH,
      HOME: home,
      KUBECONFIG: kubeconfig,
      // A kubectl lives for a moment, and starts much cheaper without Go's collector and its threads.
      GOGC: 'off',
      GOMAXPROCS: '1',
      kube_kubectl: kubectls[0],
      sites: clusters.map(({ name }) => `${name} engine=kubernetes kubeconfig=${kubeconfig}`).join('\n'),
      football_logdir: join(home, 'football-logs'),
      poll_interval: '0.5',
      wait_timeout: '60',
      stall_timeout: '60',
    },
    /** A bound claim on `east`, on a volume of its own. */
    addClaim(name, { policy = 'Retain', driver = DRIVER } = {}) {
      if (!east.find('StorageClass', 'block')) east.create(storageClass());
      const volumeHandle = `handle-of-${name}`;
      if (driver === DRIVER) images.set(volumeHandle, new Image('east'));
      const spec = { accessModes: ['ReadWriteOnce'], storageClassName: 'block' };
      east.create({
        kind: 'PersistentVolume',
        metadata: { name: `pv-${name}`, annotations: { 'pv.kubernetes.io/provisioned-by': driver } },
        spec: { ...spec, persistentVolumeReclaimPolicy: policy, csi: { driver, volumeHandle } },
      });
      east.create({
        kind: 'PersistentVolumeClaim',
        metadata: { name, namespace: NAMESPACE, labels: { tier: 'data' } },
        spec: { ...spec, volumeName: `pv-${name}` },
      });
      bindClaims(east);
    },
    addWorkload(cluster, ...description) {
      const created = cluster.create(workload(...description));
      round();
      return created;
    },
    running: (cluster) => cluster.list('Pod', NAMESPACE).filter(({ status }) => status?.phase === 'Running').length,
    close() {
      clearInterval(timer);
      for (const server of servers) server.close().closeAllConnections();
    },
  };

  function round() {
    for (const cluster of clusters.filter(({ down }) => !down)) {
      bindClaims(cluster);
      runWorkloads(cluster, images, (pod) => {
        for (const image of sites.lastWords ? claimsOf(pod).map(imageOf) : []) {
          if (image?.copies[cluster.name]?.primary)
            image.write(cluster.name, `${pod.metadata.name} left ${cluster.name}`);
        }
      });
      runOperator(cluster, images);
      runRook(cluster, cluster === east ? west : east);
      watchForDemotionInUse(sites, cluster);
    }
    if (!east.down && !west.down) for (const image of images.values()) image.advance(['east', 'west']);
  }

  // Time passes mostly when a client looks. That costs little, and a busy machine cannot make an operator too late.
  let lookedAt = Date.now();
  function catchUp() {
    const due = Math.min(MOST_ROUNDS_AT_ONCE, Math.floor((Date.now() - lookedAt) / ROUND_MS));
    for (let count = 0; count < due; count++) round();
    if (due > 0) lookedAt = Date.now();
  }
  const timer = setInterval(round, IDLE_ROUND_MS);
  open.push(sites);
  return sites;
}

afterAll(() => {
  for (const sites of open) sites.close();
});

export function workload(kind, name, replicas, claims, more = {}) {
  const labels = { app: name };
  const volumes = claims.map((claimName) => ({ name: claimName, persistentVolumeClaim: { claimName } }));
  const template = { metadata: { labels }, spec: { containers: [{ name, image: `${name}:1` }], volumes } };
  const spec = { replicas, selector: { matchLabels: labels }, template, ...more };
  return { kind, metadata: { name, namespace: NAMESPACE }, spec };
}

export function storageClass(pool = 'replicapool') {
  const parameters = {
    pool,
    'csi.storage.k8s.io/provisioner-secret-name': 'provisioner',
    'csi.storage.k8s.io/provisioner-secret-namespace': 'rook-ceph',
  };
  const annotations = { 'storageclass.kubernetes.io/is-default-class': 'true' };
  return { kind: 'StorageClass', metadata: { name: 'block', annotations }, provisioner: DRIVER, parameters };
}

function watchForDemotionInUse(sites, cluster) {
  for (const pod of cluster.list('Pod').filter(({ status }) => status?.phase === 'Running')) {
    const demoted = claimsOf(pod).find((claim) => sites.imageOf(claim)?.copies[cluster.name]?.primary === false);
    const violation = `${demoted} was demoted on ${cluster.name} under ${pod.metadata.name}`;
    if (demoted && !sites.violations.includes(violation)) sites.violations.push(violation);
  }
}

function kubeconfigFor(clusters, servers) {
  const server = (index) => `http://127.0.0.1:${servers[index].address().port}`;
  return {
    apiVersion: 'v1',
    kind: 'Config',
    clusters: clusters.map(({ name }, index) => ({ name, cluster: { server: server(index) } })),
    users: [{ name: 'operator', user: {} }],
    contexts: clusters.map(({ name }) => ({ name, context: { cluster: name, user: 'operator' } })),
  };
}
