import { realpath } from 'node:fs/promises';
import { posix } from 'node:path';
import { errorCode, UsageError, UserError } from '../../system/errors';
import { requireTwoClusters } from '../ceph/cluster';
import type { Tools } from '../context';
import { linkGroupOf, showPaths, type TreePath } from '../directory/stamp';
import { together } from '../directory/together';
import type { Tree } from '../directory/tree';
import type { FileSystem } from './file-system';
import { dumpXattrs, pathsIn } from './xattrs';

/** One directory has one spelling, or it could get two migrations. */
export function checkPath(path: string): void {
  if (!path.startsWith('/')) {
    throw new UsageError(`A cephfs resource must be an absolute path in the file system, but is "${path}".`);
  }
  const normal = posix.normalize(path).replace(/(?<=.)\/$/, '');
  if (normal !== path)
    throw new UsageError(`A cephfs resource must be a plain path: write "${normal}", not "${path}".`);
  if (path === '/' || /\/\.snap(\/|$)|[\x00-\x1f]/.test(path)) {
    throw new UsageError(`A cephfs resource must be a directory below the root and outside .snap, but is "${path}".`);
  }
}

/** The fsids of the source and the target. */
export type ClusterIds = readonly [string, string];

/** The clusters are asked first, as a mount whose cluster is gone blocks its callers. */
export async function checkMounts(source: FileSystem, target: FileSystem, known?: ClusterIds): Promise<ClusterIds> {
  const ids = known ?? (await requireTwoClusters(source.cluster, target.cluster));
  const prove = async (fs: FileSystem, fsid: string): Promise<void> => {
    if (known) await fs.cluster.ping();
    if (!(await fs.provenMount(fsid))) throw new UserError(`${fs.mount} is not a mount of the ${fs}.`);
  };
  await together([prove(source, ids[0]), prove(target, ids[1])]);
  return ids;
}

/** Ceph notes on the root of a file system which other one mirrors into it. */
export async function checkPeer(source: FileSystem, fsid: string, target: FileSystem, mount: string): Promise<void> {
  const [{ id, mirror_info }, note] = await together([source.details(), target.attribute(mount, 'ceph.mirror.info')]);
  if (Object.keys(mirror_info?.peers ?? {}).length > 0 && note === `cluster_id=${fsid} fs_id=${id}`) return;
  throw new UserError(
    `The ${source} is not mirrored to the one whose root is at ${mount}; ` +
      `"football setup ${source.site} ${target.site}" peers them.`,
  );
}

/** Ceph would track a path that is not there, and report it as idle. */
export async function checkDirectory(fs: FileSystem, mount: string, path: string): Promise<void> {
  const real = await realpath(mount + path).catch((error: unknown) => {
    if (errorCode(error) !== 'ENOENT' && errorCode(error) !== 'ENOTDIR') throw error;
    throw new UserError(`The ${fs} has no directory ${path}.`);
  });
  if (real !== (await realpath(mount)) + path) throw new UserError(`${path} on ${fs.site} leads through a symlink.`);
}

export async function warnOfLosses(tools: Pick<Tools, 'run' | 'warn'>, tree: Tree): Promise<void> {
  const linked: TreePath[] = [];
  const [dump] = await together([
    dumpXattrs(tools.run, tree.path),
    tree.list((path, stamp) => void (linkGroupOf(stamp) && linked.push(path))),
  ]);
  const mending = 'football mends that inside the downtime';
  if (dump.length > 0) tools.warn(`Mirroring drops the xattrs of ${showPaths(pathsIn(dump))}; ${mending}.`);
  if (linked.length > 0) tools.warn(`Mirroring splits the hard links of ${showPaths(linked)}; ${mending}, by copying.`);
}
