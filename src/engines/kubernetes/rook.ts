import { UsageError, UserError } from '../../system/errors';
import type { Site, Tools } from '../context';
import { waitPatiently } from './job';
import { Kubectl, pointer } from './kubectl';
import { uniqueName } from './names';
import { type BlockPool, type KubeObject, named, ofKind, type Secret } from './objects';
import type { KubernetesTable } from './variables';

const API_VERSION = 'ceph.rook.io/v1';

/** One of the two clusters, with what it held in Rook's namespace before anything was changed. */
interface RookSite {
  cluster: Kubectl;
  pool: BlockPool | undefined;
  hasDaemon: boolean;
}

/** A pool's bootstrap token, encoded as in its Secret, and the Ceph cluster that it opens. */
interface Token {
  encoded: string;
  fsid: string;
}

/** Makes two Rook sites mirror one pool to each other. What is already in place is left alone. */
export async function setUpRook(tools: Tools<KubernetesTable>, source: Site, target: Site): Promise<void> {
  const [a, b] = [await inspect(tools, source), await inspect(tools, target)];
  for (const site of [a, b]) await mirrorPool(tools, site);
  const [tokenOfA, tokenOfB] = [await readToken(tools, a), await readToken(tools, b)];
  if (tokenOfA.fsid === tokenOfB.fsid) {
    throw new UsageError(`${source.name} and ${target.name} use the same Ceph cluster.`);
  }
  await addPeer(tools, a, tokenOfB);
  await addPeer(tools, b, tokenOfA);
  for (const { cluster, hasDaemon } of [a, b]) {
    const daemon = { ...header(tools, 'CephRBDMirror', 'rbd-mirror'), spec: { count: 1 } };
    if (!hasDaemon) await cluster.create([daemon]);
  }
  for (const { cluster } of [a, b]) {
    await waitForPool(tools, cluster, 'the mirror daemon', ({ status }) => {
      const health = status?.mirroringStatus?.summary?.daemon_health;
      return health === 'OK' || `its health is ${health ?? 'not reported yet'}`;
    });
  }
}

async function inspect(tools: Tools<KubernetesTable>, site: Site): Promise<RookSite> {
  const cluster = new Kubectl(tools, site, tools.values.kube_rook_namespace);
  // Replications are asked for only to learn now, not at the first migration, that csi-addons is missing.
  const found = await cluster.list('CephBlockPool', 'CephRBDMirror', 'VolumeReplication');
  const pool = named(found, 'CephBlockPool', tools.values.kube_pool);
  const { enabled, mode } = pool?.spec.mirroring ?? {};
  if (enabled && mode !== 'image') {
    throw new UserError(
      `The mirroring mode of pool ${pool?.metadata.name} on ${site.name} must be image, but is ${mode}.`,
    );
  }
  return { cluster, pool, hasDaemon: ofKind(found, 'CephRBDMirror').length > 0 };
}

async function mirrorPool(tools: Tools<KubernetesTable>, { cluster, pool }: RookSite): Promise<void> {
  const mirroring = { enabled: true, mode: 'image' };
  const spec = { failureDomain: 'host', replicated: { size: tools.values.kube_pool_size }, mirroring };
  const created: BlockPool = { ...header(tools, 'CephBlockPool', tools.values.kube_pool), spec };
  if (!pool) await cluster.create([created]);
  else if (!pool.spec.mirroring?.enabled) await cluster.patch([pool], { spec: { mirroring } });
}

async function readToken(tools: Tools<KubernetesTable>, { cluster }: RookSite): Promise<Token> {
  let secretName = `pool-peer-token-${tools.values.kube_pool}`;
  await waitForPool(tools, cluster, 'the bootstrap secret', ({ status }) => {
    const reported = status?.info?.rbdMirrorBootstrapPeerSecretName;
    secretName = reported ?? secretName;
    return reported !== undefined || 'Rook has not made it yet';
  });
  const encoded = named(await cluster.find([pointer('Secret', secretName)]), 'Secret', secretName)?.data?.['token'];
  if (!encoded && tools.dryRun) return { encoded: '', fsid: `of-${cluster.name}` };
  const token = Buffer.from(encoded ?? '', 'base64').toString();
  const fsid = /"fsid"\s*:\s*"([\w-]+)"/.exec(Buffer.from(token, 'base64').toString())?.[1];
  if (!encoded || !fsid) throw new UserError(`Secret ${secretName} on ${cluster.name} holds no bootstrap token.`);
  for (const secret of [encoded, token]) tools.run.hide(secret);
  return { encoded, fsid };
}

/** The secret is named after the peer's Ceph cluster, so a renamed site adds no second peer. */
async function addPeer(tools: Tools<KubernetesTable>, { cluster, pool }: RookSite, token: Token): Promise<void> {
  const poolName = tools.values.kube_pool;
  const ownName = uniqueName(`peer-${poolName}`, [poolName, token.fsid]);
  const listed = pool?.spec.mirroring?.peers?.secretNames ?? [];
  const secrets = ofKind(await cluster.find([ownName, ...listed].map((name) => pointer('Secret', name))), 'Secret');
  const current = secrets.filter(({ data }) => data?.['token'] === token.encoded).map(({ metadata }) => metadata.name);
  if (current.some((name) => listed.includes(name))) return;

  if (!current.includes(ownName)) {
    const data = { token: token.encoded, pool: Buffer.from(poolName).toString('base64') };
    const secret: Secret = { ...header(tools, 'Secret', ownName), apiVersion: 'v1', data };
    // An outdated token is replaced, not patched: a patch would be on the command line.
    await cluster.delete(secrets.filter(({ metadata }) => metadata.name === ownName));
    await cluster.create([secret]);
  }
  const peers = { secretNames: [...new Set([...listed, ownName])] };
  await cluster.patch([pointer('CephBlockPool', poolName)], { spec: { mirroring: { peers } } });
}

function waitForPool(
  tools: Tools<KubernetesTable>,
  cluster: Kubectl,
  what: string,
  holds: (pool: BlockPool) => true | string,
): Promise<void> {
  const name = tools.values.kube_pool;
  return waitPatiently(tools, `${what} of pool ${name} on ${cluster.name}`, async () => {
    const pool = named(await cluster.list('CephBlockPool'), 'CephBlockPool', name);
    if (!pool) return 'the pool is gone';
    // Old releases of Rook report no observedGeneration.
    const { phase, observedGeneration = pool.metadata.generation } = pool.status ?? {};
    if (!phase || observedGeneration !== pool.metadata.generation) return 'Rook has not answered yet';
    return phase === 'Ready' ? holds(pool) : `the pool's phase is ${phase}`;
  });
}

function header(tools: Tools<KubernetesTable>, kind: string, name: string): KubeObject {
  return { apiVersion: API_VERSION, kind, metadata: { name, namespace: tools.values.kube_rook_namespace } };
}
