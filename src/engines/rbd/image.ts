import { UsageError, UserError } from '../../system/errors';
import { type Cluster, unless } from '../ceph/cluster';
import { fields, list, map, number, optional, parseAnswer, text } from '../ceph/shape';
import { type Info, infoShape, type Journal, journalShape, type Snapshot, snapshotsShape } from './answers';
import type { PoolName } from './options';
import { mirrorAddresses, poolSpec } from './pool';

export interface ImageName extends PoolName {
  image: string;
}

const ABSENT = /error opening image/;
const watchersShape = fields({ watchers: list(fields({ address: text, client: number })) });

export function parseImageName(resource: string): ImageName {
  const parts = resource.split('/');
  const [pool = '', namespace = '', image = ''] = parts.length === 2 ? [parts[0], '', parts[1]] : parts;
  if (parts.length < 2 || parts.length > 3 || parts.includes('') || /^-|[@\x00-\x1f]/.test(resource)) {
    throw new UsageError(`An rbd resource must be pool/image or pool/namespace/image, but is "${resource}".`);
  }
  return { pool, namespace, image };
}

/** The image on one site, as the `rbd` command shows it. */
export class Image {
  readonly spec: string;
  readonly site: string;
  /** An address ends in a number that no later process gets, so a daemon's stays a daemon's. */
  private mirrors: string[] = [];

  constructor(
    readonly cluster: Cluster,
    readonly name: ImageName,
  ) {
    this.spec = `${poolSpec(name)}/${name.image}`;
    this.site = cluster.name;
  }

  toString(): string {
    return `${this.spec} on ${this.site}`;
  }

  /** For the commands that take no spec. The `=` keeps a leading dash from being read as an option. */
  get options(): string[] {
    const { pool, namespace, image } = this.name;
    return [`--pool=${pool}`, ...(namespace ? [`--namespace=${namespace}`] : []), `--image=${image}`];
  }

  /** `undefined` when the pool has no such image. */
  find(): Promise<Info | undefined> {
    return unless(2, ABSENT, this.cluster.json(['rbd', 'info', this.spec], infoShape));
  }

  async info(): Promise<Info> {
    const info = await this.find();
    if (!info) throw new UserError(`Site ${this.site} has no image ${this.spec}.`);
    return info;
  }

  /** Of all kinds, oldest first. An absent image has none. */
  async snapshots(): Promise<Snapshot[]> {
    const found = await unless(2, ABSENT, this.cluster.json(['rbd', 'snap', 'ls', '--all', this.spec], snapshotsShape));
    return (found ?? []).sort((one, other) => one.id - other.id);
  }

  journal(): Promise<Journal> {
    return this.cluster.json(['rbd', 'journal', 'status', ...this.options], journalShape);
  }

  async metadata(): Promise<Record<string, string>> {
    const command = ['rbd', 'image-meta', 'list', this.spec, '--format=json'] as const;
    const output = (await unless(2, ABSENT, this.cluster.read(command)))?.stdout.trim();
    return parseAnswer(output || '{}', map(text), this.cluster.label(command));
  }

  /** Who has the image open, apart from the mirror daemons. */
  async clients(): Promise<string[]> {
    const { watchers } = await this.cluster.json(['rbd', 'status', this.spec], watchersShape);
    const isClient = ({ address }: { address: string }): boolean => !this.mirrors.includes(address);
    if (watchers.some(isClient)) this.mirrors = await mirrorAddresses(this.cluster, this.name);
    return watchers.filter(isClient).map(({ address, client }) => `client.${client} at ${address}`);
  }

  /** What the mirror daemon last said. It can be 30 s old, so it serves messages and never a decision. */
  async report(): Promise<string> {
    const shape = fields({ state: optional(text), description: optional(text) });
    const command = ['rbd', 'mirror', 'image', 'status', this.spec, '--format=json'] as const;
    const { status, stdout } = await this.cluster.read(command, { accept: [2, 22] });
    if (status !== 0) return 'no mirrored image yet';
    const { state = 'no status', description = '' } = parseAnswer(stdout, shape, this.cluster.label(command));
    return `${state}, ${description.replace(/, \{.*/s, '')}`;
  }

  /** An upper bound for the data in the image, or for what has changed since a snapshot. */
  async changedBytes(since?: string): Promise<number> {
    const range = since === undefined ? [] : [`--from-snap=${since}`];
    const command = ['rbd', 'diff', '--whole-object', ...range, this.spec] as const;
    const extents = await this.cluster.json(command, list(fields({ length: number })), { seconds: Infinity });
    return extents.reduce((sum, { length }) => sum + length, 0);
  }

  /** Runs `rbd <words> <image> <args>`. */
  async change(words: string, ...args: string[]): Promise<string> {
    return (await this.cluster.change(['rbd', ...words.split(' '), this.spec, ...args])).stdout;
  }

  async changeSnapshot(action: 'create' | 'rm', name: string): Promise<void> {
    await this.cluster.change(['rbd', 'snap', action, '--no-progress', `${this.spec}@${name}`]);
  }
}
