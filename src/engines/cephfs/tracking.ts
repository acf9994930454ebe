import { UserError } from '../../system/errors';
import { unless } from '../ceph/cluster';
import type { EngineContext } from '../context';
import { type FileSystem, MIRROR } from './file-system';

/** The manager keeps the tracked directories in this object of the metadata pool, and the mirror daemons watch it. */
const OBJECT = 'cephfs_mirror';
const KEY_PREFIX = 'dir_map_';
const POOL = 'metadataPool';

/** Which directories of a file system the mirror daemons copy. */
export class Tracking {
  constructor(
    private readonly context: Pick<EngineContext, 'waitFor' | 'memo'>,
    private readonly fs: FileSystem,
  ) {}

  /** Ceph 16 has no command that lists them. */
  async paths(): Promise<string[]> {
    const command = ['rados', `--pool=${await this.metadataPool()}`, 'listomapkeys', OBJECT] as const;
    const keys = (await unless(1, /No such file/, this.fs.cluster.read(command)))?.stdout.split('\n') ?? [];
    return keys.filter((key) => key.startsWith(KEY_PREFIX)).map((key) => key.slice(KEY_PREFIX.length));
  }

  async hasDaemon(): Promise<boolean> {
    return (await this.fs.cluster.watchers(await this.metadataPool(), '', OBJECT)).length > 0;
  }

  async add(path: string): Promise<void> {
    const { cluster, name } = this.fs;
    const tryOnce = async (): Promise<true | string> => {
      const { status, stderr } = await cluster.change([...MIRROR, 'add', name, path], { accept: [11, 17] });
      // 17: it is tracked already. 11: an earlier removal is still under way.
      return status !== 11 || stderr.trim();
    };
    if ((await tryOnce()) !== true) await this.context.waitFor(`${this.fs.site} to track ${path} again`, tryOnce);
  }

  /** Returns when the daemon has let go of the directory. */
  async remove(path: string): Promise<void> {
    const { cluster, name, site } = this.fs;
    const isTracked = async (): Promise<boolean> => (await this.paths()).includes(path);
    await unless(22, /under removal/, cluster.change([...MIRROR, 'remove', name, path], { accept: [2] }));
    await this.context.waitFor(`the mirror daemon of ${site} to release ${path}`, async () => !(await isTracked()));
  }

  /** `ours` says that this migration has added the path itself. */
  async refuseOverlap(path: string, ours: boolean): Promise<void> {
    for (const tracked of await this.paths()) {
      if (tracked === path && !ours) {
        throw new UserError(`${path} is mirrored from ${this.fs.site} already, and not by this migration.`);
      }
      if (isInside(path, tracked) || isInside(tracked, path)) {
        throw new UserError(
          `${path} and ${tracked}, which ${this.fs.site} mirrors, are nested; Ceph mirrors only one.`,
        );
      }
    }
  }

  /** Remembered, as each start of the `ceph` command costs as much as ten of `rados`. */
  private async metadataPool(): Promise<string> {
    const { memo } = this.context;
    const known = memo.get<string>(POOL);
    if (known !== undefined) return known;
    const pool = (await this.fs.pools())?.metadata_pool;
    if (pool === undefined) throw this.fs.missing();
    memo.set(POOL, pool);
    return pool;
  }
}

function isInside(inner: string, outer: string): boolean {
  return outer === '/' || inner.startsWith(`${outer}/`);
}
