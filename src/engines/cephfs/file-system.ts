import { asPath } from '../../config/variable';
import { UsageError, UserError } from '../../system/errors';
import { Cluster, unless } from '../ceph/cluster';
import { fields, list, map, number, optional, type Shaped, text } from '../ceph/shape';
import type { Site, Tools } from '../context';
import type { CephfsTable } from './definition';

const detailsShape = fields({
  id: number,
  mdsmap: fields({ info: map(fields({ state: text })) }),
  mirror_info: optional(fields({ peers: map(fields({ remote: fields({ cluster_name: text, fs_name: text }) })) })),
});
const poolsShape = list(fields({ name: text, metadata_pool: text, data_pools: list(text) }));

export type Details = Shaped<typeof detailsShape>;
export type Pools = Shaped<typeof poolsShape>[number];

export const MIRROR = ['ceph', 'fs', 'snapshot', 'mirror'] as const;

/** One site's file system, as its cluster and its local mount show it. */
export class FileSystem {
  readonly cluster: Cluster;
  readonly name: string;
  readonly site: string;
  readonly mount: string | undefined;

  constructor(
    private readonly tools: Tools<CephfsTable>,
    site: Site,
  ) {
    this.cluster = new Cluster(tools, site);
    this.site = site.name;
    this.name = site.settings.fs ?? 'cephfs';
    this.mount = site.settings.mount ? asPath(site.settings.mount) : undefined;
    if (!/^\w[\w.-]*$/.test(this.name)) {
      throw new UsageError(`fs of site ${site.name} must be the name of a file system, but is "${this.name}".`);
    }
  }

  toString(): string {
    return `file system ${this.name} on ${this.site}`;
  }

  async details(): Promise<Details> {
    const details = await unless(2, /ENOENT/, this.cluster.json(['ceph', 'fs', 'get', this.name], detailsShape));
    if (!details) throw this.missing();
    return details;
  }

  async pools(): Promise<Pools | undefined> {
    return (await this.cluster.json(['ceph', 'fs', 'ls'], poolsShape)).find(({ name }) => name === this.name);
  }

  missing(): UserError {
    return new UserError(
      `Site ${this.site} has no file system "${this.name}"; its fs= in "sites" names the right one.`,
    );
  }

  /** One of Ceph's virtual attributes. A child reads it, since a mount whose cluster is gone blocks for ever. */
  async attribute(path: string, name: string): Promise<string | undefined> {
    const { status, stdout } = await this.tools.run.read(
      ['getfattr', '--absolute-names', '--only-values', `--name=${name}`, '--', path],
      { accept: [1], seconds: this.tools.values.ceph_connect_timeout },
    );
    return status === 0 ? stdout : undefined;
  }

  /** The mount point, when this site's cluster is mounted there. */
  async provenMount(fsid: string): Promise<string | undefined> {
    return this.mount && (await this.attribute(this.mount, 'ceph.cluster_fsid')) === fsid ? this.mount : undefined;
  }
}
