import { UserError } from '../../system/errors';
import { type Cluster, requireTwoClusters } from '../ceph/cluster';
import { fields, list, map, optional, parseAnswer, text } from '../ceph/shape';
import type { Site, Tools } from '../context';
import type { CephfsTable } from './definition';
import { FileSystem, MIRROR } from './file-system';

const peersShape = map(fields({ site_name: text, fs_name: text, mon_host: optional(text) }));

export async function setup(tools: Tools<CephfsTable>, sourceSite: Site, targetSite: Site): Promise<void> {
  const [source, target] = [new FileSystem(tools, sourceSite), new FileSystem(tools, targetSite)];
  const [, targetId] = await requireTwoClusters(source.cluster, target.cluster);
  const { mirror_info: mirroring } = await source.details();
  const peered = Object.keys(mirroring?.peers ?? {}).length > 0;
  if (peered) await requirePeer(source, target);
  const erasurePool = await createFileSystem(tools, target);
  if (peered) {
    tools.say(`The ${source} is already mirrored to ${target.site}.`);
  } else {
    for (const { cluster } of [source, target]) await enableModule(tools, cluster);
    if (!mirroring) await source.cluster.change([...MIRROR, 'enable', source.name]);
    await addPeer(tools, source, target);
  }
  if (erasurePool) await useErasurePool(tools, target, targetId, erasurePool);
}

/** Gives the name of the erasure-coded pool, when one is asked for. */
async function createFileSystem(tools: Tools<CephfsTable>, target: FileSystem): Promise<string | undefined> {
  const { cluster, name } = target;
  const [metadata, data, erasure] = [`cephfs.${name}.meta`, `cephfs.${name}.data`, `cephfs.${name}.data-ec`];
  const profile = tools.values.cephfs_erasure_profile;
  if (profile) {
    const known = await cluster.json(['ceph', 'osd', 'erasure-code-profile', 'ls'], list(text));
    if (!known.includes(profile)) {
      throw new UserError(
        `cephfs_erasure_profile must be one of ${known.join(', ')} on ${target.site}, but is "${profile}".`,
      );
    }
  }
  const pools = await target.pools();
  if (!pools) {
    for (const pool of [metadata, data]) await cluster.change(['ceph', 'osd', 'pool', 'create', pool]);
    await cluster.change(['ceph', 'fs', 'new', name, metadata, data]);
  }
  if (!profile) return undefined;
  // The default data pool holds a small record for every file, which erasure coding serves badly. So it goes beside.
  if (!pools?.data_pools.includes(erasure)) {
    await cluster.change(['ceph', 'osd', 'pool', 'create', erasure, 'erasure', `--erasure_code_profile=${profile}`]);
    await cluster.change(['ceph', 'osd', 'pool', 'set', erasure, 'allow_ec_overwrites', 'true']);
    await cluster.change(['ceph', 'fs', 'add_data_pool', name, erasure]);
  }
  return erasure;
}

/** New files go to the pool in their directory's layout, and a layout is set through a mount. */
async function useErasurePool(
  tools: Tools<CephfsTable>,
  target: FileSystem,
  fsid: string,
  pool: string,
): Promise<void> {
  const layout = 'ceph.dir.layout.pool';
  const mount = await target.provenMount(fsid);
  if (!mount) {
    tools.warn(`Pool ${pool} takes no files yet: mount the ${target} at the site's mount=, and run setup again.`);
  } else if ((await target.attribute(mount, layout)) !== pool) {
    await tools.run.change(['setfattr', `--name=${layout}`, `--value=${pool}`, '--', mount]);
  }
}

async function enableModule(tools: Tools<CephfsTable>, cluster: Cluster): Promise<void> {
  const modules = await cluster.json(['ceph', 'mgr', 'module', 'ls'], fields({ enabled_modules: list(text) }));
  if (!modules.enabled_modules.includes('mirroring'))
    await cluster.change(['ceph', 'mgr', 'module', 'enable', 'mirroring']);
  await tools.waitFor(`the manager of ${cluster.name} to load its mirroring module`, async () => {
    const { status, stderr } = await cluster.read([...MIRROR, 'daemon', 'status'], { accept: 'any' });
    return status === 0 || stderr.trim();
  });
}

async function addPeer(tools: Tools<CephfsTable>, source: FileSystem, target: FileSystem): Promise<void> {
  await tools.waitFor(`a metadata server for the ${target}`, async () => {
    const servers = Object.values((await target.details()).mdsmap.info);
    return servers.some(({ state }) => state === 'up:active') || 'none is active; start a ceph-mds daemon there';
  });
  const user = `client.mirror-${target.name}`;
  await target.cluster.change(['ceph', 'fs', 'authorize', target.name, user, '/', 'rwps']);
  const created = await target.cluster.change([...MIRROR, 'peer_bootstrap', 'create', target.name, user, target.site]);
  const token = tools.dryRun ? '' : /"token":\s*"([\w+/=-]+)"/.exec(created.stdout)?.[1];
  if (token === undefined) throw new UserError(`Site ${target.site} gave no bootstrap token.`);
  if (token) tools.run.hide(token);
  // The token is an argument, so the command goes in through stdin. The exit code is then 0 whatever happens.
  const command = [...MIRROR.slice(1), 'peer_bootstrap', 'import', source.name].join(' ');
  const { stderr } = await source.cluster.change(['ceph'], {
    input: `${command} ${token}\n`,
    label: `[${source.site}] ceph ${command} <token>`,
  });
  if (tools.dryRun || Object.keys((await source.details()).mirror_info?.peers ?? {}).length > 0) return;
  throw new UserError(`Site ${source.site} did not take ${target.site} as its peer: ${stderr.trim()}`);
}

/** A file system has one peer only. It may have been given another name than the site has here. */
async function requirePeer(source: FileSystem, target: FileSystem): Promise<void> {
  const command = [...MIRROR, 'peer_list', source.name] as const;
  const { stdout } = await source.cluster.read(command);
  const [peer] = Object.values(parseAnswer(stdout, peersShape, source.cluster.label(command)));
  if (peer?.fs_name === target.name) {
    if (peer.site_name === target.site) return;
    const { mons } = await target.cluster.json(['ceph', 'mon', 'dump'], fields({ mons: list(fields({ addr: text })) }));
    if (mons.some(({ addr }) => peer.mon_host?.includes(addr.replace(/\/\d+$/, '')))) return;
  }
  throw new UserError(
    `The ${source} is mirrored to ${peer?.fs_name} on "${peer?.site_name}", and Ceph allows one peer.`,
  );
}
